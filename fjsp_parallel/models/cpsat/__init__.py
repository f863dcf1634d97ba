"""The CP-SAT model, in variables, constraints and the search that uses them."""

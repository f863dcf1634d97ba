"""The paper's genetic algorithm, with a file for each operator of its section 4."""

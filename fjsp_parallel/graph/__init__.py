"""The problem as solvers see it, a task graph in whole ticks, and the way back."""

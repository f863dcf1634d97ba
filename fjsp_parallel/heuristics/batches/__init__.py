"""The search for shops with batches: annealing over which tasks share a run, and its place."""

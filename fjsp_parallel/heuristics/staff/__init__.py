"""The search on a shop with staff: annealing of the order in which runs get their turns."""

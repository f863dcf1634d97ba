"""Machine sequences under local search, for the tabu search and the annealing alike."""

"""What `rpega-tabu` runs for the makespan: a tabu search, and a population built on it."""

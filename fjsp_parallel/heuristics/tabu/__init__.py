"""Local search on the task graph, and the population that `rpega-tabu` builds on it."""

"""What `rpega-tabu` runs for weighted tardiness, which needs other moves than the makespan."""

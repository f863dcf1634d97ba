"""Simulated annealing of an activity list. It takes all times from the decoder."""

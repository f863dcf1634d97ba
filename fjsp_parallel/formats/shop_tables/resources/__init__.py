"""Machines, people, their hours and their setups."""

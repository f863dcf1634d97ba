"""The units and the clock of the times."""

"""How sure a plan's dates are, when durations and deliveries vary."""

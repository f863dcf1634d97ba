"""A plan, how it differs from an earlier one, and the progress towards it."""

"""The user's shop, in their names and units. It is checked when it is built."""

"""Which sheet holds what."""

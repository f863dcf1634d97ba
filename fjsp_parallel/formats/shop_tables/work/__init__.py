"""Orders and their steps."""

"""Tidies a finished plan. No step starts or ends at another time for it."""

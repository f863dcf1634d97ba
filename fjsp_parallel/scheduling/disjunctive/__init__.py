"""Timing on machines alone, for the bounds and for the searches on machine sequences.

It knows no people, and takes no new rule.
"""

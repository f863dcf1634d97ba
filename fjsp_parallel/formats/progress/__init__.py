"""The shop floor's reports."""

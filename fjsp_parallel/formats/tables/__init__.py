"""A sheet as a table: its header, its records and the values in its cells."""

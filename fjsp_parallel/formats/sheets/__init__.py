"""Grids of cells, to and from CSV text and data frames."""

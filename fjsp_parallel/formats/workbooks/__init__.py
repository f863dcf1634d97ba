"""Grids of cells, to and from workbooks."""

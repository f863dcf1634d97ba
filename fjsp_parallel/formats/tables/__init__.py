"""Sheets, headers and cells of workbooks, CSV files and data frames, and the writers of these."""

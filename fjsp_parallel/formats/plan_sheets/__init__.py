"""The sheets of a plan's workbook. Only the operations are read back."""

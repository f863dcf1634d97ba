"""The words by which sheets, columns and values are known."""

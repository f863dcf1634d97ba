"""Shows a schedule: in words, as a static chart, and as an HTML page."""

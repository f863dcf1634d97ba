"""The one place that says when work can run, and what a schedule costs."""

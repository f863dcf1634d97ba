"""From a problem, through a method, to a validated result."""

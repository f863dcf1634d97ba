"""An accelerator for the makespan of shops that are projects: no calendars, and few choices."""

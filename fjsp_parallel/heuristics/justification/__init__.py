"""An accelerator for the makespan of shops that are projects: fixed modes, and no calendars."""

"""Methods that look for good schedules without proving them best."""

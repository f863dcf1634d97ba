"""Problems and schedules as JSON."""

"""Problems and schedules in files. `reading` and `writing` pick the format by the extension."""

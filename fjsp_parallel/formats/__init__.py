"""Problems and schedules in files. `files` picks the format by the extension."""

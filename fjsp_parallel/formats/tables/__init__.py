"""Problems and schedules in spreadsheets: CSV, TSV and XLSX."""

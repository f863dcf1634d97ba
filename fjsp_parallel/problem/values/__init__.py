"""Numbers, times and dates: how they are given, limited, kept and worded."""

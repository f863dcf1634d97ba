"""What all compiled code shares: the compiler, its cache, records and random numbers."""

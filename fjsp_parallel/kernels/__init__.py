"""What all compiled code shares: the compiler, random numbers and the timing rules."""

"""What the threads of one run share, its budget of time or work, and its supervision."""

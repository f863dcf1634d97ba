"""What the threads of one run share, its settings, and its supervision."""

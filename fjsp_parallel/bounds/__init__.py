"""Lower bounds that cost about as much as reading the problem."""

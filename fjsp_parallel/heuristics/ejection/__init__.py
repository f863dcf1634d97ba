"""The ejection search, which finds room between pins by moving other work out of the way."""

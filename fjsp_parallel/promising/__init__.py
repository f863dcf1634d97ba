"""When a new order can be done, and at whose cost."""

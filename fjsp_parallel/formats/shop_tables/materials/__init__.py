"""Bills of materials, stock and purchases, and what the orders use and make of them."""

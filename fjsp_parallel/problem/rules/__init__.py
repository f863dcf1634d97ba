"""A module for each rule of a shop: what it means in the user's units, and how it is checked."""

"""From sheets to a problem. Nothing that changes the plan is guessed or dropped."""

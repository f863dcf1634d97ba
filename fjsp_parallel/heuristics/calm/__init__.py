"""The search for a plan that is good enough, and rearranges an old one least."""

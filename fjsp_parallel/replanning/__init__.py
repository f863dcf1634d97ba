"""Planning again from a moment on, with what has started left as it is."""

"""What another machine, more hours or a changed shop would gain, and whether that is luck."""

"""A beam search that builds many schedules forwards in time, and judges them by time prices."""

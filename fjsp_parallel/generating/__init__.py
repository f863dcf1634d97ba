"""Random shops for trying the solvers out. The same arguments give the same shop."""

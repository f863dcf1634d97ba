"""A tardiness bound that sees competition: Lagrangian relaxation of the resources' capacity.

The time of each machine and crew has a price, and each job is planned alone against the prices.
What the jobs then cost, less the price of all the time there is, is a bound whatever they are.
"""

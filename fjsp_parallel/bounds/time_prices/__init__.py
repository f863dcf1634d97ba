"""A tardiness bound that sees competition: Lagrangian relaxation of the machines' capacity.

Each machine's time has a price, and each job is planned alone against the prices. What the jobs
then cost, less the price of all the time there is, is a bound whatever the prices are.
"""

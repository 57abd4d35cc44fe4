"""Annealing on the order of whole jobs, for lateness and flow time.

In a dense plan, moving one operation delays everything behind it, so jobs keep their order for
good. Here a job is moved as a whole, and the plan is built again with every hole open to filling.
"""

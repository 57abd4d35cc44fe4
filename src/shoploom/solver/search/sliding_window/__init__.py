"""Annealing for lateness and flow time, in shops where every delay is a longest path.

A window slides along the plan. What follows the window is summed up in advance, so a move is
priced exactly by timing the window alone, and keeping it costs nothing more.
"""

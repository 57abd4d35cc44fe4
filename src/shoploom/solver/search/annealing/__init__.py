"""Simulated annealing on a plan, for any objective and every constraint."""

"""Tabu search on the disjunctive graph, inside a small population: the search for makespan."""

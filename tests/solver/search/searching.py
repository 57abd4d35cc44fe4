"""Runs one search by itself, without the engine."""

from contextlib import closing

from shoploom.solver.runtime.threads import ThreadTeam
from shoploom.solver.search.interface import Context, Slice

TINY_BUDGETS = 1, 2, 3, 5, 10, 30, 100
"""Iterations so few that some stage of a search is left with one step, or none."""


def searched(start, data, first, iterations, threads=2):
    with closing(ThreadTeam(threads)) as team:
        search = start(Context(data, None, team, 1, first), first)
        while (left := iterations - search.iterations) > 0 and not search.finished:
            search.advance(Slice(0.0, search.iterations / iterations, 1.0, left))
    return search

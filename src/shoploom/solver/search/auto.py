"""The default algorithm."""

from shoploom.solver.search import annealing
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.search.population.starts import best_start


def start(context: Context) -> Search:
    return annealing.start(context, best_start(context))

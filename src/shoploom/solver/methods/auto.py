"""The default algorithm."""

from shoploom.solver.annealing.search import Annealing
from shoploom.solver.search import Context, Search


def start(context: Context) -> Search:
    return Annealing(context)

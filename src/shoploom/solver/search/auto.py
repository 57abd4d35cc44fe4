"""The default algorithm."""

from shoploom.solver.search.expectation import start as minimise_expectation
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.search.pareto.search import FrontSearch
from shoploom.solver.search.starts import best_start
from shoploom.solver.search.ties import Lexicographic


def start(context: Context) -> Search:
    if context.front_metrics:
        return FrontSearch(context, best_start(context))
    return minimise_expectation(context, Lexicographic(context, best_start(context)))

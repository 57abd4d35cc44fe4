"""The default algorithm, which picks the search that suits the problem."""

from shoploom.solver.annealing.improver import AnnealingImprover
from shoploom.solver.annealing.prices import prices_of
from shoploom.solver.evolution.search import Memetic
from shoploom.solver.evolution.starts import best_start
from shoploom.solver.evolution.ties import TieBreaking
from shoploom.solver.front.sweep import FrontSweep
from shoploom.solver.objective import MAKESPAN
from shoploom.solver.risk.search import start as minimise_expectation
from shoploom.solver.rng import new_rng
from shoploom.solver.search import Context, Search
from shoploom.solver.tabu.improver import TabuImprover, suits
from shoploom.solver.tabu.windows import WindowSearch, is_large


def start(context: Context) -> Search:
    if context.front_metrics:
        return FrontSweep(context)
    return minimise_expectation(context, _nominal_search(context))


def _nominal_search(context: Context) -> Search:
    shop, seed, first = context.shop, context.seed, best_start(context)
    if suits(shop):
        if is_large(shop):
            return WindowSearch(context, first)
        return Memetic(context, first, lambda thread: TabuImprover(shop, new_rng(seed, thread)))
    weights = shop.goal.weights
    prices = prices_of(shop, weights)
    search = Memetic(
        context, first, lambda thread: AnnealingImprover(shop, prices, new_rng(seed, thread))
    )
    return search if weights[MAKESPAN] == weights.sum() else TieBreaking(context, search)

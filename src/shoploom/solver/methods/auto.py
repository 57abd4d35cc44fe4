"""The default algorithm, which picks the search that suits the problem."""

from collections.abc import Callable

from shoploom.solver.annealing.improver import AnnealingImprover
from shoploom.solver.annealing.prices import prices_of
from shoploom.solver.evolution.improver import Improver
from shoploom.solver.evolution.relay import Relay
from shoploom.solver.evolution.search import Memetic
from shoploom.solver.evolution.starts import best_start
from shoploom.solver.evolution.tandem import Tandem
from shoploom.solver.evolution.ties import TieBreaking
from shoploom.solver.front.sweep import FrontSweep
from shoploom.solver.inserting.improver import InsertingImprover, suits_inserting
from shoploom.solver.packing.search import PackingSearch, suits_packing
from shoploom.solver.plan import Candidate
from shoploom.solver.risk.search import start as minimise_expectation
from shoploom.solver.rng import Rng, new_rng
from shoploom.solver.search import Context, Search
from shoploom.solver.shop.model import Shop
from shoploom.solver.shop.traits import minimises_makespan
from shoploom.solver.sweeping.improver import SweepImprover, suits_sweeps
from shoploom.solver.tabu.improver import TabuImprover, suits_tabu
from shoploom.solver.tabu.windows import WindowSearch, is_large

_PACKING_SHARE = 0.5
"""Annealing gets the rest, since the best plan may need a delay."""


def start(context: Context) -> Search:
    if context.front_metrics:
        return FrontSweep(context)
    return minimise_expectation(context, _nominal_search(context))


def _nominal_search(context: Context) -> Search:
    shop, first = context.shop, best_start(context)
    if suits_tabu(shop):
        if is_large(shop):
            return WindowSearch(context, first)
        return _bred(context, first, TabuImprover)
    if minimises_makespan(shop):
        if suits_packing(shop):
            packed = PackingSearch(context, first)
            return Relay(packed, _PACKING_SHARE, lambda best: _bred(context, best, _annealer))
        return _bred(context, first, _annealer)
    improver: Callable[[Shop, Rng], Improver] = _annealer
    if suits_sweeps(shop):
        improver = _inserting_then_sweeps if suits_inserting(shop) else SweepImprover
    return TieBreaking(context, _bred(context, first, improver))


def _bred(context: Context, first: Candidate, improver: Callable[[Shop, Rng], Improver]) -> Search:
    shop, seed = context.shop, context.seed
    return Memetic(context, first, lambda thread: improver(shop, new_rng(seed, thread)))


def _inserting_then_sweeps(shop: Shop, rng: Rng) -> Improver:
    return Tandem(InsertingImprover(shop, rng), SweepImprover(shop, rng))


def _annealer(shop: Shop, rng: Rng) -> Improver:
    return AnnealingImprover(shop, prices_of(shop, shop.goal.weights), rng)

"""The default algorithm, which picks the search that suits the problem."""

from collections.abc import Callable

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.traits import minimises_makespan
from shoploom.solver.risk.search import start as minimise_expectation
from shoploom.solver.runtime.rng import Rng, new_rng
from shoploom.solver.search.annealing.improver import AnnealingImprover
from shoploom.solver.search.annealing.prices import prices_of
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.search.job_insertion.improver import InsertingImprover, suits_inserting
from shoploom.solver.search.open_shop.search import PackingSearch, suits_packing
from shoploom.solver.search.pareto.sweep import FrontSweep
from shoploom.solver.search.population.improver import Improver
from shoploom.solver.search.population.relay import Relay
from shoploom.solver.search.population.search import Memetic
from shoploom.solver.search.population.starts import best_start
from shoploom.solver.search.population.tandem import Tandem
from shoploom.solver.search.population.ties import TieBreaking
from shoploom.solver.search.sliding_window.improver import SweepImprover, suits_sweeps
from shoploom.solver.search.tabu.improver import TabuImprover, suits_tabu
from shoploom.solver.search.tabu.windows import WindowSearch, is_large
from shoploom.solver.timing.plan import Candidate

_PACKING_SHARE = 0.5
"""Annealing gets the rest, since the best plan may need a delay."""


def start(context: Context) -> Search:
    if context.front_metrics:
        return FrontSweep(context)
    return minimise_expectation(context, _nominal_search(context))


def _nominal_search(context: Context) -> Search:
    data, first = context.data, best_start(context)
    if suits_tabu(data):
        if is_large(data):
            return WindowSearch(context, first)
        return _bred(context, first, TabuImprover)
    if minimises_makespan(data):
        if suits_packing(data):
            packed = PackingSearch(context, first)
            return Relay(packed, _PACKING_SHARE, lambda best: _bred(context, best, _annealer))
        return _bred(context, first, _annealer)
    improver: Callable[[ProblemData, Rng], Improver] = _annealer
    if suits_sweeps(data):
        improver = _inserting_then_sweeps if suits_inserting(data) else SweepImprover
    return TieBreaking(context, _bred(context, first, improver))


def _bred(
    context: Context, first: Candidate, improver: Callable[[ProblemData, Rng], Improver]
) -> Search:
    data, seed = context.data, context.seed
    return Memetic(context, first, lambda thread: improver(data, new_rng(seed, thread)))


def _inserting_then_sweeps(data: ProblemData, rng: Rng) -> Improver:
    return Tandem(InsertingImprover(data, rng), SweepImprover(data, rng))


def _annealer(data: ProblemData, rng: Rng) -> Improver:
    return AnnealingImprover(data, prices_of(data, data.goal.weights), rng)

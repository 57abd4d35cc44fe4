"""Simulated annealing on single operations, with the placement rule itself.

It takes every feature and any objective. A long plan is changed one window at a time: only the
window is timed, and what it does to the rest is priced by shadow prices.
"""

from shoploom.solver.compiled.features import Feature
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.annealing.improver import AnnealingImprover
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.search.population.search import Memetic
from shoploom.solver.timing.plan import Candidate

SUPPORTS = ~Feature(0)


def suits(data: ProblemData) -> bool:
    return True


def start(context: Context, first: Candidate) -> Search:
    data, seed = context.data, context.seed
    return Memetic(context, first, lambda thread: AnnealingImprover(data, new_rng(seed, thread)))

"""Simulated annealing on single operations, with the placement rule itself.

It takes every feature and any objective. A long plan is changed one window at a time: only the
window is timed, and what it does to the rest is priced by shadow prices.
"""

from shoploom.solver.compiled.features import EVERY_FEATURE
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.annealing.improver import AnnealingImprover
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.search.population.search import Memetic
from shoploom.solver.timing.plan import Candidate

SUPPORTS = EVERY_FEATURE

_MANY_BRIEF_WAITS, _MOST_WITH_GAPS = 0.15, 1000


def suits(data: ProblemData) -> bool:
    return True


def start(context: Context, first: Candidate, heat: float = 1.0) -> Search:
    data, seed = context.data, context.seed
    # Work that is tied by greatest lags can pass other work only by going into a gap.
    has_chains = data.ops["waits_briefly"].mean() > _MANY_BRIEF_WAITS
    fills_gaps = bool(has_chains and len(data.ops) <= _MOST_WITH_GAPS)

    def improver(thread: int) -> AnnealingImprover:
        annealer = AnnealingImprover(data, new_rng(seed, thread), fills_gaps=fills_gaps)
        annealer.scale *= heat
        return annealer

    return Memetic(context, first, improver)

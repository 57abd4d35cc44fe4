"""Makespan in an open shop, where good plans leave almost no gap and any small move opens one."""

from shoploom.solver.compiled.features import Feature, minimises_makespan
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.search.open_shop.search import RolloutSearch, looks
from shoploom.solver.timing.plan import Candidate

SUPPORTS = Feature.OPEN_JOBS

_MOST_LOOKS = 10_000_000


def suits(data: ProblemData) -> bool:
    """Whether every job is open, and one rollout is quick."""
    is_open_shop = bool(data.jobs["is_open"].all())
    return minimises_makespan(data) and is_open_shop and looks(data) <= _MOST_LOOKS


def start(context: Context, first: Candidate) -> Search:
    return RolloutSearch(context, first)

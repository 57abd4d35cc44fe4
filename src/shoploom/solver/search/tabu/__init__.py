"""Tabu search on the disjunctive graph, inside a small population: the search for makespan."""

from shoploom.solver.compiled.features import Feature, minimises_makespan
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.search.population.search import Memetic
from shoploom.solver.search.tabu.improver import TabuImprover
from shoploom.solver.search.tabu.windows import WindowSearch, is_large
from shoploom.solver.timing.plan import Candidate

SUPPORTS = (
    Feature.MACHINE_CHOICE
    | Feature.SETUPS
    | Feature.SETUP_COSTS
    | Feature.TRANSPORT
    | Feature.LAGS
    | Feature.CALENDARS
    | Feature.UNLIMITED_MACHINES
)


def suits(data: ProblemData) -> bool:
    return minimises_makespan(data)


def start(context: Context, first: Candidate) -> Search:
    data, seed = context.data, context.seed
    if is_large(data):
        return WindowSearch(context, first)
    return Memetic(context, first, lambda thread: TabuImprover(data, new_rng(seed, thread)))

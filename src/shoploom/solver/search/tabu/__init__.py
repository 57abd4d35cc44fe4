"""Tabu search on the graph of arcs and lanes, for the makespan or the greatest tardiness."""

import numpy as np

from shoploom.solver.compiled.features import Feature
from shoploom.solver.compiled.metrics import MAKESPAN, MAX_TARDINESS
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.search.population.search import Memetic
from shoploom.solver.search.tabu.improver import TabuImprover
from shoploom.solver.search.tabu.network import Network
from shoploom.solver.search.tabu.unit_lanes import UnitLanes
from shoploom.solver.search.tabu.windows import LARGE, WindowSearch
from shoploom.solver.search.tabu.working_hours import is_a_rota
from shoploom.solver.timing.plan import Candidate
from shoploom.solver.timing.prices import typical_change

SUPPORTS = (
    Feature.MACHINE_CHOICE
    | Feature.SETUPS
    | Feature.SETUP_COSTS
    | Feature.TRANSPORT
    | Feature.LAGS
    | Feature.CALENDARS
    | Feature.OPEN_JOBS
    | Feature.LINKS
    | Feature.EARLIEST_STARTS
    | Feature.OVERLAP
    | Feature.TOOLS
    | Feature.PEOPLE
    | Feature.UNLIMITED_MACHINES
    | Feature.MATERIAL
    | Feature.RESERVATIONS
    | Feature.AWAITED_PINS
    | Feature.DEADLINES
)

_LEAST_OBJECTIVE_SHARE = 0.7
_MOST_ROUGH_SHARE = 0.25


def suits(data: ProblemData) -> bool:
    """Whether a longest path is most of the objective, and lanes stand for most demands."""
    weights = data.goal.weights
    longest_path = np.zeros_like(weights)
    metric = MAX_TARDINESS if weights[MAX_TARDINESS] > weights[MAKESPAN] else MAKESPAN
    longest_path[metric] = weights[metric]
    own = typical_change(data._replace(goal=data.goal._replace(weights=longest_path)))
    is_main = own > _LEAST_OBJECTIVE_SHARE * typical_change(data)
    return is_main and _rough_share(data) <= _MOST_ROUGH_SHARE


def start(context: Context, first: Candidate) -> Search:
    network, seed = Network(context.data), context.seed
    if len(context.data.ops) >= LARGE:
        return WindowSearch(context, network, first)
    return Memetic(context, first, lambda thread: TabuImprover(network, new_rng(seed, thread)))


def _rough_share(data: ProblemData) -> float:
    """The share of options with a demand that lanes only roughly stand for."""
    lanes = UnitLanes(data)
    is_rough = [is_a_rota(data, each) or not lanes.is_exact(each) for each in data.demands]
    before = np.cumsum([0, *is_rough])
    return float(np.mean(before[data.options["end_demand"]] > before[data.options["first_demand"]]))

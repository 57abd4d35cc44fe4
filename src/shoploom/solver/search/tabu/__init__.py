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
    | Feature.MAX_LAGS
    | Feature.OVERLAP
    | Feature.TOOLS
    | Feature.PEOPLE
    | Feature.UNLIMITED_MACHINES
    | Feature.OVENS
    | Feature.MATERIAL
    | Feature.RESERVATIONS
    | Feature.AWAITED_PINS
    | Feature.DEADLINES
)

_LEAST_OBJECTIVE_SHARE = 0.7
_MOST_ROUGH_SHARE = 0.25


def suits(data: ProblemData) -> bool:
    """Whether a longest path is most of the objective, and the graph is mostly exact."""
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
    """The share of options that the graph only roughly stands for.

    It knows no greatest lags, and takes an oven for a machine that serves one at a time.
    """
    lanes, options, ops = UnitLanes(data), data.options, data.ops
    inexact_before = np.cumsum([0, *(not lanes.is_exact(each) for each in data.demands)])
    is_rough = inexact_before[options["end_demand"]] > inexact_before[options["first_demand"]]
    is_rough |= data.machines["batch_capacity"][options["machine"]] > 0
    is_rough |= np.repeat(ops["waits_briefly"], ops["end_option"] - ops["first_option"])
    return float(is_rough.mean())

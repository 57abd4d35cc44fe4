"""Which features a compiled problem uses. A search or a bound lists those that it supports."""

from enum import Flag, auto

import numpy as np

from shoploom.solver.compiled.metrics import MAKESPAN, WEIGHTED_EARLINESS
from shoploom.solver.compiled.model import NEVER, NO_DUE, ProblemData
from shoploom.solver.runtime.arrays import NONE


class Feature(Flag):
    MACHINE_CHOICE = auto()
    SETUPS = auto()
    SETUP_COSTS = auto()
    TRANSPORT = auto()
    LAGS = auto()
    CALENDARS = auto()
    OPEN_JOBS = auto()
    LINKS = auto()
    """Any precedence but that of a fixed routing."""
    EARLIEST_STARTS = auto()
    MAX_LAGS = auto()
    OVERLAP = auto()
    TOOLS = auto()
    PEOPLE = auto()
    UNLIMITED_MACHINES = auto()
    OVENS = auto()
    MATERIAL = auto()
    RESERVATIONS = auto()
    """Pins, and frozen work."""
    AWAITED_PINS = auto()
    DEADLINES = auto()
    EARLINESS = auto()
    CHANGE_PRICES = auto()


EVERY_FEATURE = ~Feature(0)
"""Only for a search that times its plans by the placement rule itself."""


def features_of(data: ProblemData) -> Feature:
    ops, jobs, arcs, goal = data.ops, data.jobs, data.arcs, data.goal
    is_first = arcs["target"] == jobs["first_op"][ops["job"][arcs["target"]]]
    is_routing = np.where(
        is_first, arcs["source"] >= len(ops), arcs["source"] + 1 == arcs["target"]
    )
    uses = {
        Feature.MACHINE_CHOICE: len(data.options) > len(ops),
        Feature.SETUPS: len(data.kinds) > 1,
        Feature.SETUP_COSTS: data.has_setup_costs,
        Feature.TRANSPORT: data.default_transport != NONE,
        Feature.LAGS: ops["wait_after"].any() or (arcs["lag"] > 0).any(),
        Feature.CALENDARS: not data.machines["always_works"].all(),
        Feature.OPEN_JOBS: jobs["is_open"].any(),
        Feature.LINKS: not (is_routing & arcs["is_transported"]).all()
        or not (jobs["is_chain"] | jobs["is_open"]).all(),
        Feature.EARLIEST_STARTS: ops["not_before"].any(),
        Feature.MAX_LAGS: (arcs["max_lag"] < NEVER).any(),
        Feature.OVERLAP: ops["overlaps"].any(),
        Feature.TOOLS: not data.demands["is_staff"].all(),
        Feature.PEOPLE: data.demands["is_staff"].any(),
        Feature.UNLIMITED_MACHINES: data.machines["is_unlimited"][data.options["site"]].any(),
        Feature.OVENS: data.machines["batch_capacity"][data.options["machine"]].any(),
        Feature.MATERIAL: len(data.uses) > 0,
        Feature.RESERVATIONS: len(data.reservations) + len(data.visits) > 0,
        Feature.AWAITED_PINS: (ops["reservation"] != NONE).any(),
        Feature.DEADLINES: (jobs["deadline"] < NO_DUE).any(),
        Feature.EARLINESS: goal.weights[WEIGHTED_EARLINESS] > 0,
        Feature.CHANGE_PRICES: goal.reassign_price > 0 or goal.shift_price > 0,
    }
    return Feature(sum(feature.value for feature, is_used in uses.items() if is_used))


def minimises_makespan(data: ProblemData) -> bool:
    return bool(data.goal.weights[MAKESPAN] == data.goal.weights.sum())

"""What several searches work out from the problem before they start."""

from typing import Any

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.constraints.setups import setup_cost, setup_time
from shoploom.solver.runtime.arrays import Indexes, Reals, Record, Ticks
from shoploom.solver.runtime.jit import kernel
from shoploom.solver.timing.prices import typical_change


def is_mostly(data: ProblemData, metrics: list[int], share: float) -> bool:
    """Whether these metrics make more than a share of what a careless move costs."""
    weights = np.zeros_like(data.goal.weights)
    weights[metrics] = data.goal.weights[metrics]
    own = typical_change(data._replace(goal=data.goal._replace(weights=weights)))
    return own > share * typical_change(data)


def components(count: int, one: Any, other: Any) -> Indexes:
    """For each of so many nodes, the first of those that the edges connect it with."""
    first = np.arange(count, dtype=np.int32)
    while (first[one] != first[other]).any():
        np.minimum.at(first, one, first[other])
        np.minimum.at(first, other, first[one])
        first = first[first]
    return first


def option_owners(data: ProblemData) -> Indexes:
    """For each option, its operation."""
    counts = data.ops["end_option"] - data.ops["first_option"]
    return np.repeat(np.arange(len(counts), dtype=np.int32), counts)


def ready_times(data: ProblemData) -> Ticks:
    """For each operation, when its release and the settled work before it let it start."""
    ready = np.maximum(data.ops["ready_at"], data.ops["not_before"])
    arcs = data.arcs[data.arcs["source"] >= len(data.ops)]
    ends = data.anchors["end"][arcs["source"] - len(data.ops)]
    np.maximum.at(ready, arcs["target"], ends + arcs["lag"])
    return np.asarray(ready)


def changeovers(data: ProblemData, before: Any, after: Any) -> tuple[Ticks, Reals]:
    """The times and costs between kinds, in the shape that the two arrays broadcast to."""
    shape = np.broadcast_shapes(before.shape, after.shape)
    times, costs = np.zeros(shape, np.int64), np.zeros(shape)
    if len(data.kinds) > 1:
        one, other = (np.broadcast_to(each, shape).astype(np.int32) for each in (before, after))
        _fill_changeovers(data, one.ravel(), other.ravel(), times.ravel(), costs.ravel())
    return times, costs


@kernel
def _fill_changeovers(
    data: ProblemData, before: Indexes, after: Indexes, times: Ticks, costs: Reals
) -> None:
    for index in range(len(times)):
        times[index] = setup_time(data, before[index], after[index])
        costs[index] = setup_cost(data, before[index], after[index])


def members_of(data: ProblemData, demand: Record) -> list[int]:
    return list(data.members[demand["first_member"] : demand["end_member"]].tolist())

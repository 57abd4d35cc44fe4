"""The scales of a compiled problem: its grain of time, and the room that its timelines need."""

import numpy as np

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.runtime.arrays import ranges

_SPARE_HOLDS = 64


def time_grain(data: ProblemData) -> int:
    """A number that divides every time in a schedule without overlap or needless waits."""
    columns = (
        (data.options, "work"),
        (data.ops, "ready_at not_before wait_after"),
        (data.arcs, "lag max_lag"),
        (data.anchors, "end"),
        (data.jobs, "leaves_at settled_until"),
        (data.visits, "leaves_at"),
        (data.machines, "free_at"),
        (data.kinds, "setup"),
        (data.pairs, "duration"),
        (data.reservations, "start end"),
        (data.stretches, "start end"),
        (data.levels, "since"),
        (data.supplies, "since"),
    )
    times = [rows[name] for rows, names in columns for name in names.split()]
    everything = np.concatenate([*times, [max(0, data.default_transport)]])
    return max(1, int(np.gcd.reduce(everything[np.abs(everything) < NEVER])))


def with_room(data: ProblemData, holds_per_demand: int) -> ProblemData:
    """Room for each demand to be met in so many pieces on average."""
    if not len(data.resources):
        return data._replace(hold_room=len(data.holds))
    options, lanes = data.options, data.machines[data.options["machine"]]
    counts = sum(rows["end_demand"] - rows["first_demand"] for rows in (options, lanes))
    most = np.maximum.reduceat(counts, data.ops["first_option"]) if len(options) else counts
    room = holds_per_demand * (_SPARE_HOLDS + int(np.sum(most) + np.count_nonzero(most)))
    room += len(data.holds)
    # No resource is likely to carry much more than its share, and untouched room costs nothing.
    share = 2 * room // max(1, len(data.resources) // 16)
    resources = data.resources.copy()
    sizes = resources["end_level"] - resources["first_level"] + share + _SPARE_HOLDS
    for name, values in ranges(sizes, "room").items():
        resources[name] = values
    return data._replace(resources=resources, hold_room=room)


def with_double_room(data: ProblemData) -> ProblemData:
    """For a timing in which work is placed twice, or takes longer than stated."""
    resources = data.resources.copy()
    resources["first_room"] *= 2
    resources["end_room"] *= 2
    return data._replace(resources=resources, hold_room=2 * data.hold_room + 1)

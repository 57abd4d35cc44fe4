"""The coarsest step in which a shop's times can be counted."""

import numpy as np

from shoploom.solver.compiled.model import NEVER, ProblemData


def time_grain(data: ProblemData) -> int:
    """A number that divides every time in a schedule without needless waits."""
    columns = (
        (data.options, "work"),
        (data.ops, "wait_after not_before"),
        (data.jobs, "ready_at leaves_at settled_until"),
        (data.machines, "free_at"),
        (data.kinds, "setup"),
        (data.pairs, "duration"),
        (data.pins, "start end wait_after"),
        (data.stretches, "start end"),
    )
    times = [rows[name] for rows, names in columns for name in names.split()]
    everything = np.concatenate([*times, data.held_until, [max(0, data.default_transport)]])
    return max(1, int(np.gcd.reduce(everything[everything < NEVER])))

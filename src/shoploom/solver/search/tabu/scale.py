"""The graph counts time in 32-bit steps, which are exact unless times span nine digits."""

import math
from typing import Any, NamedTuple

import numpy as np

from shoploom.solver.compiled.metrics import MAX_TARDINESS
from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.runtime.arrays import Indexes

LONGEST = 2**27
"""In steps: no plan is longer, unless it waits for what never comes."""

_STEPS_PER_GRAIN_WITH_OVERLAP = 100


class Scale(NamedTuple):
    ticks_per_step: int
    span: int
    """In ticks: the length of the worst plan. Any later time counts as this one."""

    def steps(self, ticks: Any) -> Indexes:
        return np.asarray(-(-np.minimum(ticks, self.span) // self.ticks_per_step), np.int32)

    def steps_within(self, ticks: Any) -> Indexes:
        return np.asarray(np.clip(ticks, 0, self.span) // self.ticks_per_step, np.int32)


def scale_of(data: ProblemData) -> Scale:
    span, grain = _span(data), _grain(data)
    ticks_per_step = grain * max(1, math.ceil(span / grain / LONGEST))
    return Scale(ticks_per_step, min(NEVER, math.ceil(span / ticks_per_step) * ticks_per_step))


def _span(data: ProblemData) -> float:
    gap = data.kinds["setup"].max() + 2 * data.pairs["duration"].max() + data.default_transport
    work = np.maximum.reduceat(data.options["work"], data.ops["first_option"])
    lengths = np.append(work + data.ops["wait_after"] + max(0, gap), data.arcs["lag"].clip(0))
    moments = np.concatenate(
        [
            *(data.ops["ready_at"], data.ops["not_before"], data.jobs["leaves_at"]),
            *(data.machines["free_at"], data.anchors["end"], data.reservations["end"]),
            *(data.stretches["start"], data.levels["since"], data.supplies["since"]),
        ]
    )
    return max(1.0, float(lengths.sum(dtype=np.float64) + moments[moments < NEVER].max(initial=0)))


def _grain(data: ProblemData) -> int:
    grain = data.grain
    if data.goal.weights[MAX_TARDINESS]:
        dues = data.jobs["due"]
        grain = int(np.gcd.reduce(dues[dues < NEVER], initial=grain))
    if data.ops["overlaps"].any():
        grain //= math.gcd(grain, _STEPS_PER_GRAIN_WITH_OVERLAP)
    return grain

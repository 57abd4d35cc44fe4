"""Bounds from the times at which material comes."""

import numpy as np

from shoploom.solver.bounds.support import FREEDOMS, MACHINE_TIME, RESTRICTIONS
from shoploom.solver.bounds.windows import Windows
from shoploom.solver.compiled.features import Feature
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Records, Ticks

SUPPORTS = (RESTRICTIONS & ~Feature.AWAITED_PINS) | MACHINE_TIME | FREEDOMS | Feature.OVERLAP
"""A pin that starts late would leave its material to others for a while."""


def supplied_at(data: ProblemData) -> Ticks:
    """For each operation, when its material would be there if no other took any."""
    moments = np.zeros(len(data.ops), np.int64)
    for supplies, ops, quantities in _by_material(data):
        np.maximum.at(moments, ops, _there_at(supplies, quantities))
    return moments


def makespan_bound(data: ProblemData, windows: Windows) -> int:
    """Whichever takes a material last cannot start before all of it has come."""
    ends = (
        _there_at(supplies, quantities.sum(keepdims=True))[0] + windows.span[ops].min()
        for supplies, ops, quantities in _by_material(data)
    )
    return int(max(ends, default=0))


def _by_material(data: ProblemData) -> list[tuple[Records, Ticks, Ticks]]:
    """Its supplies, the operations that take it, and how much each does."""
    ops = np.repeat(np.arange(len(data.ops)), data.ops["end_use"] - data.ops["first_use"])
    uses = np.flatnonzero(data.uses["quantity"] > 0)
    uses = uses[np.argsort(data.uses["material"][uses], kind="stable")]
    materials, cuts = np.unique(data.uses["material"][uses], return_index=True)
    spans = data.materials[materials][["first_supply", "end_supply"]].tolist()
    return [
        (data.supplies[first:end], ops[rows], data.uses["quantity"][rows])
        for (first, end), rows in zip(spans, np.split(uses, cuts[1:]), strict=False)
    ]


def _there_at(supplies: Records, quantities: Ticks) -> Ticks:
    return np.asarray(supplies["since"][np.searchsorted(supplies["total"][:-1], quantities)])

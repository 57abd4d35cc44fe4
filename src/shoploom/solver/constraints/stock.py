"""Stock: material is allotted in the order of the plan, which keeps every stock above zero."""

from collections import Counter
from collections.abc import Iterable
from itertools import accumulate

import numpy as np

from shoploom.domain.model import Instance, Placement
from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.state import Timing
from shoploom.solver.runtime.arrays import Records, ranges, record, table
from shoploom.solver.runtime.jit import inline

USE = record(ticks="quantity", indexes="material")

MATERIAL = record(indexes="first_supply end_supply")

SUPPLY = record(ticks="since total")
"""From when so much in all can be had. A material's last row has no limit."""

_PLENTY = 2**62


def material_records(instance: Instance, settled: Iterable[Placement]) -> tuple[Records, Records]:
    """The materials, and what settled work leaves of their supply."""
    changes: list[Counter[int]] = [Counter({0: each.stock}) for each in instance.materials]
    for row in settled if changes else ():
        for material, quantity in instance.jobs[row.job].operations[row.operation].consumes:
            changes[material][max(row.start, 0)] -= quantity
    supplies, counts = [], []
    for stocked, change in zip(instance.materials, changes, strict=True):
        for at, quantity in stocked.deliveries:
            change[max(at, 0)] += quantity
        plenty_from = min(stocked.lead_time, NEVER)
        moments = sorted(at for at in change if at < plenty_from)
        stock = list(accumulate(change[at] for at in moments))
        # What is taken now must not be missing when settled work comes for it.
        spare = list(accumulate(reversed(stock), min))[::-1]
        supplies += [
            (at, max(-1, min(total, _PLENTY))) for at, total in zip(moments, spare, strict=True)
        ]
        supplies.append((plenty_from, _PLENTY))
        counts.append(len(moments) + 1)
    return table(MATERIAL, len(counts), **ranges(counts, "supply")), np.array(supplies, SUPPLY)


def use_records(ops: Records, taken: list[tuple[tuple[int, int], ...]]) -> Records:
    """From the materials and quantities of each operation. It fills what `ops` says of them."""
    for name, values in ranges(list(map(len, taken)), "use").items():
        ops[name] = values
    return np.array([(quantity, material) for each in taken for material, quantity in each], USE)


@inline
def take_material(data: ProblemData, timing: Timing, op: int) -> int:
    """Allot an operation's material, and say from when it is all there."""
    there_at = 0
    for index in range(data.ops[op].first_use, data.ops[op].end_use):
        use = data.uses[index]
        timing.taken[use.material] += use.quantity
        there_at = max(there_at, covered_at(data, use.material, timing.taken[use.material]))
    return there_at


@inline
def covered_at(data: ProblemData, material: int, total: int) -> int:
    """When so much of a material has come in all."""
    low, high = int(data.materials[material].first_supply), data.materials[material].end_supply - 1
    while low < high:
        middle = (low + high) // 2
        if data.supplies[middle].total < total:
            low = middle + 1
        else:
            high = middle
    return int(data.supplies[low].since)


@inline
def return_material(data: ProblemData, timing: Timing, op: int) -> None:
    for index in range(data.ops[op].first_use, data.ops[op].end_use):
        timing.taken[data.uses[index].material] -= data.uses[index].quantity

"""Material is allotted in the order of the plan, which keeps every stock above zero."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.jit import inline
from shoploom.solver.timing.state import Timing


@inline
def take_material(data: ProblemData, timing: Timing, op: int) -> int:
    """Allot an operation's material, and say from when it is all there."""
    there_at = 0
    for index in range(data.ops[op].first_use, data.ops[op].end_use):
        use = data.uses[index]
        timing.taken[use.material] += use.quantity
        material = data.materials[use.material]
        low, high = int(material.first_supply), material.end_supply - 1
        while low < high:
            middle = (low + high) // 2
            if data.supplies[middle].total < timing.taken[use.material]:
                low = middle + 1
            else:
                high = middle
        there_at = max(there_at, data.supplies[low].since)
    return there_at


@inline
def return_material(data: ProblemData, timing: Timing, op: int) -> None:
    for index in range(data.ops[op].first_use, data.ops[op].end_use):
        timing.taken[data.uses[index].material] -= data.uses[index].quantity

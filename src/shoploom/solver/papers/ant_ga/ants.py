"""Step 3: an ant builds the order of every machine."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.papers.ant_ga.colony import Colony, keep
from shoploom.solver.papers.ant_ga.trail import Trail, arc_appeal, machine_node, node_appeal
from shoploom.solver.papers.decoding.eligible import EligibleSet, begin, size_of, take
from shoploom.solver.papers.decoding.workspace import Workspace
from shoploom.solver.papers.genetic.operators import copy_genes
from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.runtime.rng import Rng, below, uniform
from shoploom.solver.timing.objective import evaluate


@kernel
def walk(
    data: ProblemData,
    workspace: Workspace,
    eligible: EligibleSet,
    trail: Trail,
    colony: Colony,
    first: int,
    end: int,
) -> None:
    for ant in range(first, end):
        rng = colony.rngs[ant]
        for op in range(len(data.ops)):
            eligible.successor[op] = NONE
            workspace.plan.choice[op] = _pick_node(data, trail, rng, op)
        begin(data, workspace, eligible)
        for _ in range(len(data.ops)):
            take(data, workspace, eligible, _pick_arc(data, workspace, eligible, trail, rng))
        keep(colony, ant, workspace, evaluate(data, workspace.timing, workspace.metrics))
        copy_genes(workspace.plan.choice, colony.choices[ant])
        _write_genes(workspace, colony, ant)


@inline
def _pick_node(data: ProblemData, trail: Trail, rng: Rng, op: int) -> int:
    operation = data.ops[op]
    chosen, total = int(operation.first_option), 0.0
    if operation.end_option - chosen == 1:
        return chosen
    for node in range(operation.first_option, operation.end_option):
        appeal = node_appeal(trail, node)
        total += appeal
        # A roulette wheel in one pass: each takes over with its share of the total so far.
        if uniform(rng) * total < appeal:
            chosen = node
    return chosen


@inline
def _pick_arc(
    data: ProblemData, workspace: Workspace, eligible: EligibleSet, trail: Trail, rng: Rng
) -> int:
    """Equation 1, on the machine that can go on first, among the operations that it can begin."""
    slots, ops = workspace.timing.slots, eligible.ops[: size_of(eligible)]
    chosen = below(rng, len(ops))
    for index in range(len(ops)):
        if slots[ops[index]].setup_start < slots[ops[chosen]].setup_start:
            chosen = index
    first, total = slots[ops[chosen]], 0.0
    is_empty = first.machine_prev >= len(data.ops)
    origin = machine_node(trail, first.machine) if is_empty else slots[first.machine_prev].option
    for index in range(len(ops)):
        slot = slots[ops[index]]
        if slot.machine == first.machine and slot.setup_start == first.setup_start:
            appeal = arc_appeal(trail, origin, slot.option)
            total += appeal
            if uniform(rng) * total < appeal:
                chosen = index
    return chosen


@inline
def _write_genes(workspace: Workspace, colony: Colony, ant: int) -> None:
    """The first delay matrix marks what follows idle time, as in Table 2. The second is random."""
    slots = workspace.timing.slots
    for op in range(len(workspace.plan.order)):
        colony.successors[ant, op] = slots[op].machine_next
        colony.delays[ant, 0, op] = slots[op].setup_start > slots[slots[op].machine_prev].end
        colony.delays[ant, 1, op] = below(colony.rngs[ant], 2) == 1

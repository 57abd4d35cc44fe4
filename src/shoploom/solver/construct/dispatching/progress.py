"""What follows from a placed operation: its traveller goes on, and may unblock others."""

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.construct.dispatching.agenda import expect_job
from shoploom.solver.construct.dispatching.state import Dispatcher
from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.timing.readiness import ready_at
from shoploom.solver.timing.state import Timing


@step
def sets_out_at(data: ProblemData, state: Dispatcher, op: int) -> int:
    """When a machine is chosen for an operation whose predecessors are placed.

    That is before its transport. Where batches go ahead, it is when the first can be there.
    """
    operation = data.ops[op]
    if state.outlook[op].skips_queue:
        return 0
    if operation.overlaps:
        moment = NEVER
        for option in range(operation.first_option, operation.end_option):
            moment = min(moment, ready_at(data, state.timing, op, data.options[option].site))
        return moment
    return predecessors_done_at(data, state.timing, op)


@inline
def predecessors_done_at(data: ProblemData, timing: Timing, op: int) -> int:
    """With their lags, but before any transport, which depends on the machine."""
    operation = data.ops[op]
    moment = int(operation.ready_at)
    for index in range(operation.first_arc, operation.end_arc):
        arc = data.arcs[index]
        moment = max(moment, timing.slots[arc.source].end + arc.lag)
    return min(moment, NEVER)


@step
def send_on(data: ProblemData, state: Dispatcher, job: int, handed_on_at: int) -> bool:
    """Put a traveller on the agenda, or block it.

    True if it is ready at `handed_on_at`: then it is left to the machine's event at that time.
    """
    traveller = state.travellers[job]
    moment = NONE
    for place in range(
        traveller.place, traveller.end_op if traveller.is_open else traveller.place + 1
    ):
        if state.waiting_for[state.route[place]] == 0:
            ready = max(traveller.free_at, sets_out_at(data, state, state.route[place]))
            moment = ready if moment == NONE else min(moment, ready)
            if moment == traveller.free_at:
                break
    traveller.is_blocked = moment == NONE
    if moment == NONE:
        return False
    if moment != handed_on_at:
        expect_job(state.agenda, job, moment)
    return moment == handed_on_at


@step
def move_on(data: ProblemData, state: Dispatcher, op: int, handed_on_at: int) -> bool:
    """After an operation is placed. As `send_on`, for its traveller."""
    operation, job = data.ops[op], state.outlook[op].traveller
    traveller = state.travellers[job]
    for index in data.out_arcs[operation.first_out : operation.end_out]:
        _count_off(data, state, data.arcs[index].target)
    traveller.place += 1
    if traveller.place == traveller.end_op:
        return False
    if traveller.is_open:
        traveller.open_work -= state.outlook[op].mean_work
        traveller.free_at = state.timing.slots[op].end + operation.wait_after
    elif state.timing.slots[op + 1].is_placed:
        return False
    return send_on(data, state, job, handed_on_at)


@inline
def _count_off(data: ProblemData, state: Dispatcher, op: int) -> None:
    state.waiting_for[op] -= 1
    job = state.outlook[op].traveller
    if state.waiting_for[op] == 0 and state.travellers[job].is_blocked:
        send_on(data, state, job, NONE)

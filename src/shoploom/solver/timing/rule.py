"""The placement rule. Every constraint is honoured here, so every algorithm honours them all."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.pairs import setup_time, transport_time
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.timing.pins import (
    job_pins_clear_at,
    leaves_room,
    next_pin,
    resource_pins_clear_at,
)
from shoploom.solver.timing.resources import hold_resources, resources_free_at
from shoploom.solver.timing.timing import Timing, completion
from shoploom.solver.timing.working_time import earliest_run


@inline
def place(data: ProblemData, timing: Timing, op: int) -> None:
    """Time an operation as early as its predecessors in its lanes allow."""
    slot, operation = timing.slots[op], data.ops[op]
    before = timing.slots[slot.machine_prev]
    ready = job_ready_at(data, timing, op)
    takes_time = data.options[slot.option].work > 0
    tools_at = resources_free_at(data, timing, operation) if takes_time else 0
    if len(data.pins) == 0:
        _fit(data, timing, op, before.kind, max(before.end, tools_at), ready)
    else:
        _fit_around_pins(data, timing, op, tools_at, ready)
    hold_resources(data, timing, operation, slot.end if takes_time else 0)


@inline
def job_ready_at(data: ProblemData, timing: Timing, op: int) -> int:
    """When the job is at the operation's machine."""
    slot = timing.slots[op]
    before = timing.slots[slot.job_prev]
    transport = transport_time(data, before.site, slot.site)
    if len(timing.noise):
        transport = int(transport * timing.noise[op].transport)
    ready = int(before.end + before.wait_after + transport)
    if slot.job_prev >= len(data.ops):
        ready = max(ready, job_released_at(data, timing, data.ops[op].job))
    return ready


@inline
def job_released_at(data: ProblemData, timing: Timing, index: int) -> int:
    """When a job may begin, once all the jobs before it are placed."""
    job = data.jobs[index]
    ready = int(job.ready_at)
    if len(timing.noise):
        ready += timing.noise[job.first_op].release_slip
    for link in range(job.first_before, job.end_before):
        ready = max(ready, completion(data, timing, data.links[link]))
    return ready


@inline
def _fit(
    data: ProblemData, timing: Timing, op: int, from_kind: int, free_at: int, ready: int
) -> None:
    slot, operation = timing.slots[op], data.ops[op]
    machine = data.machines[slot.machine]
    work = data.options[slot.option].work
    setup = setup_time(data, from_kind, slot.kind)
    unbroken = 0 if operation.pausable else work
    if len(timing.noise):
        # Work that overruns its stated time finishes in the next stretch.
        work, setup = int(work * timing.noise[op].work), int(setup * timing.noise[op].setup)
        unbroken = min(unbroken, work)
    setup_from = free_at if machine.anticipatory else max(free_at, ready)
    slot.setup = setup
    slot.setup_start, slot.start, slot.end = earliest_run(
        data, machine, setup_from, max(ready, operation.not_before), setup, work, unbroken
    )


@step
def _fit_around_pins(data: ProblemData, timing: Timing, op: int, tools_at: int, ready: int) -> None:
    slot = timing.slots[op]
    machine = data.machines[slot.machine]
    free_at, kind = timing.slots[slot.machine_prev].end, timing.slots[slot.machine_prev].kind
    pin = next_pin(data, machine, free_at)
    while True:
        _fit(data, timing, op, kind, max(free_at, tools_at), ready)
        if pin < machine.end_pin and not leaves_room(data, data.pins[pin], slot.end, slot.kind):
            free_at, kind = data.pins[pin].end, data.pins[pin].kind
            pin += 1
            continue
        back_at = job_pins_clear_at(data, op, slot.site, ready, slot.end)
        retry_at = 0
        if slot.end > slot.start:
            retry_at = resource_pins_clear_at(data, timing, op, slot.setup_start, slot.end)
        if back_at == ready and retry_at == 0:
            break
        ready, tools_at = back_at, max(tools_at, retry_at)
    if pin < machine.end_pin:
        pinned = data.pins[pin].kind
        slot.setup += setup_time(data, slot.kind, pinned) - setup_time(data, kind, pinned)

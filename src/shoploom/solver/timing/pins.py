"""Pins are reservations of a machine, of resources and of an open job, which other work avoids.

Invariant: whatever is last on a machine leaves room for the setup of the machine's next pin.
"""

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.pairs import setup_time, transport_time
from shoploom.solver.runtime.arrays import Record, Ticks
from shoploom.solver.runtime.jit import inline, kernel, step
from shoploom.solver.timing.resources import units_before
from shoploom.solver.timing.timing import Timing
from shoploom.solver.timing.working_time import setup_start_for


@inline
def next_pin(data: ProblemData, machine: Record, moment: int) -> int:
    """The machine's first pin that starts at `moment` or later; its `end_pin` if none does."""
    low, high = int(machine.first_pin), int(machine.end_pin)
    while low < high:
        middle = (low + high) // 2
        if data.pins[middle].start < moment:
            low = middle + 1
        else:
            high = middle
    return low


@step
def leaves_room(data: ProblemData, pin: Record, end: int, kind: int) -> bool:
    setup = setup_time(data, kind, pin.kind)
    setup_start = setup_start_for(data, data.machines[pin.machine], pin.start, setup)
    return bool(setup_start >= max(end, pin.setup_from))


@step
def job_pins_clear_at(data: ProblemData, op: int, site: int, ready: int, end: int) -> int:
    """When an open job is back from a pin that it would miss; `ready` if it misses none."""
    job = data.jobs[data.ops[op].job]
    for link in range(job.first_pin, job.end_pin):
        pin = data.pins[data.links[link]]
        there_at = end + data.ops[op].wait_after + transport_time(data, site, pin.site)
        back_at = pin.end + pin.wait_after + transport_time(data, pin.site, site)
        if there_at > pin.arrive_by and back_at > ready:
            return int(back_at)
    return ready


@inline
def _full_until(data: ProblemData, timing: Timing, need: int, moment: int) -> int:
    """When a unit comes free if all are taken at `moment`; else 0."""
    resource = data.resources[data.needs[need].resource]
    first = units_before(data, timing, need)
    taken, free_at = 0, NEVER
    for unit in range(first, first + resource.capacity):
        if timing.unit_free_at[unit] > moment:
            taken, free_at = taken + 1, min(free_at, timing.unit_free_at[unit])
    for link in range(resource.first_pin, resource.end_pin):
        pin = data.pins[data.links[link]]
        if pin.setup_from <= moment < pin.end:
            taken, free_at = taken + 1, min(free_at, pin.end)
    return free_at if taken >= resource.capacity else 0


@step
def resource_pins_clear_at(data: ProblemData, timing: Timing, op: int, begin: int, end: int) -> int:
    """The next moment to try if pins leave no unit of a resource in [begin, end); else 0."""
    for need in range(data.ops[op].first_need, data.ops[op].end_need):
        resource = data.resources[data.needs[need].resource]
        for link in range(resource.first_pin, resource.end_pin):
            pin = data.pins[data.links[link]]
            if pin.setup_from < end and begin < pin.end:
                free_at = _full_until(data, timing, need, max(begin, pin.setup_from))
                if free_at > 0:
                    return free_at
    return 0


@kernel
def time_pin_setups(data: ProblemData, timing: Timing, setup_starts: Ticks) -> int:
    """Find where each pin's setup starts, given what precedes it, and return their total."""
    total = 0
    for index in range(len(data.machines)):
        machine = data.machines[index]
        op, kind = timing.slots[len(data.ops) + index].machine_next, machine.kind
        for number in range(machine.first_pin, machine.end_pin):
            pin = data.pins[number]
            while op >= 0 and timing.slots[op].start < pin.start:
                op, kind = timing.slots[op].machine_next, timing.slots[op].kind
            setup = setup_time(data, kind, pin.kind)
            setup_starts[number] = setup_start_for(data, machine, pin.start, setup)
            total, kind = total + setup, pin.kind
    return total

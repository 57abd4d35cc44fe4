"""Pins are reservations of a machine, of resources and of an open job, which other work avoids.

Invariant: whatever is last on a machine leaves room for the setup of the machine's next pin.
"""

from shoploom.solver.arrays import Record, Ticks
from shoploom.solver.jit import inline, kernel, step
from shoploom.solver.placement.resources import units_before
from shoploom.solver.placement.timing import Timing
from shoploom.solver.placement.working_time import setup_start_for
from shoploom.solver.shop.model import NEVER, Shop
from shoploom.solver.shop.pairs import setup_time, transport_time


@inline
def next_pin(shop: Shop, machine: Record, moment: int) -> int:
    """The machine's first pin that starts at `moment` or later; its `end_pin` if none does."""
    low, high = int(machine.first_pin), int(machine.end_pin)
    while low < high:
        middle = (low + high) // 2
        if shop.pins[middle].start < moment:
            low = middle + 1
        else:
            high = middle
    return low


@step
def leaves_room(shop: Shop, pin: Record, end: int, kind: int) -> bool:
    setup = setup_time(shop, kind, pin.kind)
    setup_start = setup_start_for(shop, shop.machines[pin.machine], pin.start, setup)
    return bool(setup_start >= max(end, pin.setup_from))


@step
def job_pins_clear_at(shop: Shop, op: int, site: int, ready: int, end: int) -> int:
    """When an open job is back from a pin that it would miss; `ready` if it misses none."""
    job = shop.jobs[shop.ops[op].job]
    for link in range(job.first_pin, job.end_pin):
        pin = shop.pins[shop.links[link]]
        there_at = end + shop.ops[op].wait_after + transport_time(shop, site, pin.site)
        back_at = pin.end + pin.wait_after + transport_time(shop, pin.site, site)
        if there_at > pin.arrive_by and back_at > ready:
            return int(back_at)
    return ready


@inline
def _full_until(shop: Shop, timing: Timing, need: int, moment: int) -> int:
    """When a unit comes free if all are taken at `moment`; else 0."""
    resource = shop.resources[shop.needs[need].resource]
    first = units_before(shop, timing, need)
    taken, free_at = 0, NEVER
    for unit in range(first, first + resource.capacity):
        if timing.unit_free_at[unit] > moment:
            taken, free_at = taken + 1, min(free_at, timing.unit_free_at[unit])
    for link in range(resource.first_pin, resource.end_pin):
        pin = shop.pins[shop.links[link]]
        if pin.setup_from <= moment < pin.end:
            taken, free_at = taken + 1, min(free_at, pin.end)
    return free_at if taken >= resource.capacity else 0


@step
def resource_pins_clear_at(shop: Shop, timing: Timing, op: int, begin: int, end: int) -> int:
    """The next moment to try if pins leave no unit of a resource in [begin, end); else 0."""
    for need in range(shop.ops[op].first_need, shop.ops[op].end_need):
        resource = shop.resources[shop.needs[need].resource]
        for link in range(resource.first_pin, resource.end_pin):
            pin = shop.pins[shop.links[link]]
            if pin.setup_from < end and begin < pin.end:
                free_at = _full_until(shop, timing, need, max(begin, pin.setup_from))
                if free_at > 0:
                    return free_at
    return 0


@kernel
def time_pin_setups(shop: Shop, timing: Timing, setup_starts: Ticks) -> int:
    """Find where each pin's setup starts, given what precedes it, and return their total."""
    total = 0
    for index in range(len(shop.machines)):
        machine = shop.machines[index]
        op, kind = timing.slots[len(shop.ops) + index].machine_next, machine.kind
        for number in range(machine.first_pin, machine.end_pin):
            pin = shop.pins[number]
            while op >= 0 and timing.slots[op].start < pin.start:
                op, kind = timing.slots[op].machine_next, timing.slots[op].kind
            setup = setup_time(shop, kind, pin.kind)
            setup_starts[number] = setup_start_for(shop, machine, pin.start, setup)
            total, kind = total + setup, pin.kind
    return total

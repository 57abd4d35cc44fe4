"""The placement rule. Every constraint is honoured here, so every algorithm honours them all."""

from shoploom.solver.jit import inline, step
from shoploom.solver.placement.pins import (
    job_pins_clear_at,
    leaves_room,
    next_pin,
    resource_pins_clear_at,
)
from shoploom.solver.placement.resources import hold_resources, resources_free_at
from shoploom.solver.placement.timing import Timing, completion
from shoploom.solver.placement.working_time import earliest_run
from shoploom.solver.shop.model import Shop
from shoploom.solver.shop.pairs import setup_time, transport_time


@inline
def place(shop: Shop, timing: Timing, op: int) -> None:
    """Time an operation as early as its predecessors in its lanes allow."""
    slot, operation = timing.slots[op], shop.ops[op]
    before = timing.slots[slot.machine_prev]
    ready = job_ready_at(shop, timing, op)
    takes_time = shop.options[slot.option].work > 0
    tools_at = resources_free_at(shop, timing, operation) if takes_time else 0
    if len(shop.pins) == 0:
        _fit(shop, timing, op, before.kind, max(before.end, tools_at), ready)
    else:
        _fit_around_pins(shop, timing, op, tools_at, ready)
    hold_resources(shop, timing, operation, slot.end if takes_time else 0)


@inline
def job_ready_at(shop: Shop, timing: Timing, op: int) -> int:
    """When the job is at the operation's machine."""
    slot = timing.slots[op]
    before = timing.slots[slot.job_prev]
    transport = transport_time(shop, before.site, slot.site)
    if len(timing.noise):
        transport = int(transport * timing.noise[op].transport)
    ready = int(before.end + before.wait_after + transport)
    if slot.job_prev >= len(shop.ops):
        ready = max(ready, job_released_at(shop, timing, shop.ops[op].job))
    return ready


@inline
def job_released_at(shop: Shop, timing: Timing, index: int) -> int:
    """When a job may begin, once all the jobs before it are placed."""
    job = shop.jobs[index]
    ready = int(job.ready_at)
    if len(timing.noise):
        ready += timing.noise[job.first_op].release_slip
    for link in range(job.first_before, job.end_before):
        ready = max(ready, completion(shop, timing, shop.links[link]))
    return ready


@inline
def _fit(shop: Shop, timing: Timing, op: int, from_kind: int, free_at: int, ready: int) -> None:
    slot, operation = timing.slots[op], shop.ops[op]
    machine = shop.machines[slot.machine]
    work = shop.options[slot.option].work
    setup = setup_time(shop, from_kind, slot.kind)
    unbroken = 0 if operation.pausable else work
    if len(timing.noise):
        # Work that overruns its stated time finishes in the next stretch.
        work, setup = int(work * timing.noise[op].work), int(setup * timing.noise[op].setup)
        unbroken = min(unbroken, work)
    setup_from = free_at if machine.anticipatory else max(free_at, ready)
    slot.setup = setup
    slot.setup_start, slot.start, slot.end = earliest_run(
        shop, machine, setup_from, max(ready, operation.not_before), setup, work, unbroken
    )


@step
def _fit_around_pins(shop: Shop, timing: Timing, op: int, tools_at: int, ready: int) -> None:
    slot = timing.slots[op]
    machine = shop.machines[slot.machine]
    free_at, kind = timing.slots[slot.machine_prev].end, timing.slots[slot.machine_prev].kind
    pin = next_pin(shop, machine, free_at)
    while True:
        _fit(shop, timing, op, kind, max(free_at, tools_at), ready)
        if pin < machine.end_pin and not leaves_room(shop, shop.pins[pin], slot.end, slot.kind):
            free_at, kind = shop.pins[pin].end, shop.pins[pin].kind
            pin += 1
            continue
        back_at = job_pins_clear_at(shop, op, slot.site, ready, slot.end)
        retry_at = 0
        if slot.end > slot.start:
            retry_at = resource_pins_clear_at(shop, timing, op, slot.setup_start, slot.end)
        if back_at == ready and retry_at == 0:
            break
        ready, tools_at = back_at, max(tools_at, retry_at)
    if pin < machine.end_pin:
        pinned = shop.pins[pin].kind
        slot.setup += setup_time(shop, slot.kind, pinned) - setup_time(shop, kind, pinned)

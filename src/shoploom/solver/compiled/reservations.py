"""Compiling pins to reservations."""

from typing import NamedTuple

import numpy as np

from shoploom.domain.model import Instance, Operation, Option
from shoploom.solver.compiled.changeovers import Kinds
from shoploom.solver.compiled.model import NO_KIND, PIN, ProblemData
from shoploom.solver.compiled.pairs import setup_time
from shoploom.solver.runtime.arrays import NONE, Records, table
from shoploom.solver.runtime.jit import kernel
from shoploom.solver.timing.working_time import setup_start_for


class Pinned(NamedTuple):
    """A pinned operation. These sort as `ProblemData.pins` does: those of zero length go last."""

    is_instant: bool
    site: int
    start: int
    end: int
    job: int
    position: int
    option: Option
    operation: Operation


def find_pinned(instance: Instance) -> list[Pinned]:
    found = []
    for index, job in enumerate(instance.jobs):
        for position, operation in enumerate(job.operations):
            if operation.pin is not None:
                site, start = operation.pin
                option = next(each for each in operation.options if each.machine == site)
                end = instance.machines[site].timeline.finish(start, option.work)
                instant = option.work == 0
                found.append(Pinned(instant, site, start, end, index, position, option, operation))
    return sorted(found)


def pins_by_job(instance: Instance, pinned: list[Pinned]) -> list[list[int]]:
    """For each job, its pins in the order in which they run."""
    by_job: list[list[int]] = [[] for _ in instance.jobs]
    for number in sorted(range(len(pinned)), key=lambda number: pinned[number][2:6]):
        by_job[pinned[number].job].append(number)
    return by_job


def pin_records(
    instance: Instance, pinned: list[Pinned], kinds: Kinds, ready_at: list[int]
) -> Records:
    """`ready_at` is when each job may begin. `reserve_setups` completes the records."""
    pins = table(PIN, len(pinned))
    for index, numbers in enumerate(pins_by_job(instance, pinned)):
        job = instance.jobs[index]
        site, leaves_at = job.at_machine, job.leaves_at
        for number in numbers:
            pin, row = pinned[number], pins[number]
            transport = 0
            if site not in (None, pin.site):
                transport = instance.transport.between.get(
                    (site or 0, pin.site), instance.transport.default
                )
            anticipatory = instance.machines[pin.site].setup.anticipatory
            row["start"], row["end"], row["site"] = pin.start, pin.end, pin.site
            row["machine"] = NONE if pin.is_instant else pin.site
            row["kind"] = kinds.of[pin.site].get(pin.option.family, NO_KIND)
            row["wait_after"] = pin.operation.wait_after
            arrives_at = max(ready_at[index], leaves_at + transport)
            row["setup_from"] = instance.now if anticipatory else arrives_at
            row["is_tight"] = bool(pin.operation.needs) or (job.is_open and not anticipatory)
            row["arrive_by"] = pin.start
            site, leaves_at = pin.site, pin.end + pin.operation.wait_after
    return pins


def index_pins(machines: Records, pins: Records) -> None:
    reserved = pins["machine"][pins["machine"] != NONE]
    machines["first_pin"] = np.searchsorted(reserved, np.arange(len(machines)), side="left")
    machines["end_pin"] = np.searchsorted(reserved, np.arange(len(machines)), side="right")


@kernel
def reserve_setups(data: ProblemData) -> float:
    """Fix the setups of tight pins, and return the total setup of all pins in an empty shop."""
    total = 0.0
    for index in range(data.site_count):
        machine = data.machines[index]
        kind = machine.kind
        for number in range(machine.first_pin, machine.end_pin):
            pin = data.pins[number]
            setup = setup_time(data, kind, pin.kind)
            if pin.is_tight:
                pin.setup_from = setup_start_for(data, machine, pin.start, setup)
                if not machine.anticipatory:
                    pin.arrive_by = pin.setup_from
            total, kind = total + setup, pin.kind
    return total

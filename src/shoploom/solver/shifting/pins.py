"""Which pins still hold, and whether the call's new pins and jobs can be planned at all."""

from collections.abc import Collection, Iterator, Mapping

from shoploom.domain.model import Pin, operation_at
from shoploom.domain.outlook import Misfits
from shoploom.domain.revision.events.draft import Draft
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.model import ReleasedPin
from shoploom.domain.revision.past.setups import SetupUnderWay
from shoploom.domain.revision.remaining import FloorState, go_on_with, note_previous, remaining
from shoploom.domain.revision.rows import Key, Row, named
from shoploom.domain.ticks import FOREVER
from shoploom.solver.feasibility.faults import impossible_waits, pin_fault, pins_out_of_reach
from shoploom.solver.feasibility.pins import hold_pins


def release_pins(
    floor: FloorState,
    unscheduled: Mapping[Key, str],
    setups: Mapping[Key, SetupUnderWay],
    previous: Mapping[Key, Row],
    draft: Draft,
) -> list[ReleasedPin]:
    """New pins come last, so that they cannot push older ones out. One that fails is refused."""
    index = floor.index
    pins = {key: pin for key in index.steps if (pin := index.operation(key).pin)}
    reasons = {key: why for key, pin in pins.items() if (why := _why_past(floor, key, pin))}
    reasons |= {key: unscheduled[key] for key in pins.keys() - floor.works if key in unscheduled}
    if pins.keys() - floor.works - reasons.keys():
        left = remaining(floor, unscheduled)
        note_previous(left, previous)
        for key in setups.keys() & left.steps.keys():
            go_on_with(left, setups[key])
        new = [key for key in draft.pinned_at if key in left.steps and left.operation(key).pin]
        for key in new:
            left.operation(key).pin = None
        reasons |= {key: f"The pin cannot hold: {why}." for key, why in _broken(left)}
        for key in new:
            left.operation(key).pin = pins[key]
        _refuse_new_pins(left, new, draft)
    machines = index.instance.machines
    return [
        ReleasedPin(*key, machines[pins[key].machine].id, pins[key].start, reasons[key])
        for key in pins
        if key in reasons
    ]


def is_suspended(pin: ReleasedPin, floor: FloorState, unscheduled: Collection[Key]) -> bool:
    """Whether it only waits for something that is out until further notice."""
    if pin.key in floor.works or pin.start < floor.now:
        return False
    return pin.key in unscheduled or floor.index.times[pin.machine].closes_at < FOREVER


def refuse_impossible_jobs(floor: FloorState, draft: Draft) -> None:
    """Those that no repair and no delivery could make possible."""
    if not draft.stated_at:
        return
    left = remaining(floor, ())
    misfits = Misfits(left.instance.machines, left.instance.resources)
    for key in (key for key in left.steps if key[0] in draft.stated_at and key not in floor.works):
        operation = left.operation(key)
        reasons = [misfits.why(operation, option) for option in operation.options]
        if all(reasons):
            pointer = f"{draft.stated_at[key[0]]}/operations/{left.steps[key][1]}"
            draft.call.refuse(pointer, f"{named(key)}: no machine can do it: {reasons[0]}.")
    for step, fault in impossible_waits(left.instance, left.clock):
        if (key := left.key(*step))[0] in draft.stated_at and key not in floor.works:
            at = f"{draft.stated_at[key[0]]}/operations/{step[1]}/max_wait_after"
            draft.call.refuse(at, fault.message)


def _why_past(floor: FloorState, key: Key, pin: Pin) -> str | None:
    row = floor.works[key].row if key in floor.works else None
    if row is None or (floor.index.machines[row.machine], row.start) == pin:
        return None
    return f"It began on machine '{row.machine}' at {floor.index.clock.describe(row.start)}."


def _broken(left: Index) -> Iterator[tuple[Key, str]]:
    while broken := hold_pins(left.instance, left.clock).broken:
        for step, reason in broken.items():
            operation_at(left.instance, step).pin = None
            yield left.key(*step), reason


def _refuse_new_pins(left: Index, new: list[Key], draft: Draft) -> None:
    if not new:
        return
    rows, broken = hold_pins(left.instance, left.clock)
    for step, reason in broken.items():
        key = left.key(*step)
        culprit = key if key in new else next((at for at in new if named(at) in reason), new[-1])
        whose = "the pin" if key == culprit else f"with this pin, that of {named(key)}"
        draft.call.refuse(
            draft.pinned_at[culprit], f"{named(culprit)}: {whose} cannot hold: {reason}."
        )
    for step, reason in () if broken else pins_out_of_reach(left.instance, rows, left.clock):
        if (key := left.key(*step)) in new:
            draft.call.refuse(draft.pinned_at[key], pin_fault(left.instance, step, reason).message)

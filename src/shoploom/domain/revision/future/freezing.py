"""Frozen work keeps its machine and order, so all that it waits for must be settled with it."""

from collections.abc import Collection, Mapping, Sequence

from shoploom.domain.pins import broken_pins
from shoploom.domain.revision.model import Key, Loss, Slot
from shoploom.domain.revision.plant import Plant, Row
from shoploom.domain.revision.remainder import Remainder


def with_all_before(
    plant: Plant, order: Sequence[Key], slots: Mapping[Key, Slot], seeds: Collection[Key]
) -> set[Key]:
    """The seeds, and what precedes them in their jobs and on the machines that `slots` gives."""
    found: set[Key] = set()
    jobs: set[int] = set()
    machines: set[str] = set()
    for key in reversed(order) if seeds else ():
        slot, job = slots.get(key), plant.job_index[key[0]]
        machine = slot.machine if slot and slot.end > slot.start else None
        if key in seeds or job in jobs or machine in machines:
            found.add(key)
            jobs.update([job, *plant.instance.jobs[job].after])
            machines.update([machine] if machine else [])
    return found


def frozen_part(
    plant: Plant,
    now: int,
    history: Collection[Row],
    lost: Collection[Loss],
    shifted: Mapping[Key, Slot],
    seeds: Collection[Key],
) -> set[Key]:
    """The search starts behind frozen work, so a pin that lies before its end is frozen too."""
    order = sorted(shifted, key=lambda key: plant.time_order(shifted[key]))
    has_pins = any(plant.operation(key).pin for key in order)
    frozen = with_all_before(plant, order, shifted, seeds)
    while frozen and has_pins:
        placed = [*history, *(shifted[key] for key in frozen)]
        absent = plant.steps.keys() - shifted.keys()
        remainder = Remainder(plant, now, placed, lost, absent)
        broken = broken_pins(remainder.instance, plant.clock)
        if not broken:
            break
        frozen.update(remainder.key(pin.job, pin.operation) for pin in broken)
        frozen = with_all_before(plant, order, shifted, frozen)
    return frozen

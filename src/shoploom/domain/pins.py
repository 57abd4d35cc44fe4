"""Whether the pins hold, with only fixed and pinned work in the shop."""

from typing import NamedTuple

from shoploom.domain.clock import Clock
from shoploom.domain.model import Instance, Placement
from shoploom.domain.placement import Planner
from shoploom.domain.precedence import pinned_steps


class BrokenPin(NamedTuple):
    job: int
    operation: int
    reason: str
    """A clause that reads on from "the pin cannot hold: "."""


def broken_pins(instance: Instance, clock: Clock) -> list[BrokenPin]:
    """Releasing a pin can break others, so then ask again."""
    broken = Planner(instance, clock=clock).broken_pins if pinned_steps(instance) else {}
    return [BrokenPin(*step, reason) for step, reason in broken.items()]


def held_pins(instance: Instance) -> list[Placement]:
    """The pins that hold, in order of start."""
    runs = Planner(instance).placements().values() if pinned_steps(instance) else ()
    return sorted(runs, key=lambda run: (run.start, run.end))

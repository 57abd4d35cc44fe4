"""A machine's reservations, for pinned and fixed work, and how far work has been appended."""

from typing import NamedTuple

from shoploom.domain.model import Machine, Placement, Step
from shoploom.domain.rules import setup_time
from shoploom.domain.working_time import working_time


class Reservation(NamedTuple):
    start: int
    end: int
    steps: tuple[Step, ...]
    family: int
    setup_from: int
    """Its setup may start no earlier, whatever runs before it."""
    rigid_setup: int | None = None
    """Where the setup must stay as it is: its length, which work in front may not change."""


class Front(NamedTuple):
    """Where the next operation on a machine would go."""

    free_at: int
    family: int
    next_reservation: int = 0


class Lane:
    def __init__(self, machine: Machine, now: int) -> None:
        self.machine, self.time = machine, working_time(machine)
        self.reservations: list[Reservation] = []
        self.front = Front(max(now, machine.free_at), machine.family)

    def setup(self, previous: int, family: int) -> int:
        return setup_time(self.machine.setup, previous, family)

    def past(self, front: Front, index: int) -> Front:
        """The front just behind a reservation."""
        reservation = self.reservations[index]
        return Front(max(front.free_at, reservation.end), reservation.family, index + 1)

    def leaves_room(self, index: int, end: int, family: int) -> bool:
        """Whether work that ends so, in front of this reservation, leaves time for its setup."""
        if index == len(self.reservations):
            return True
        reservation = self.reservations[index]
        return self.setup_start(reservation, family) >= max(end, reservation.setup_from)

    def setup_start(self, reservation: Reservation, previous: int) -> int:
        """Negative if the setup from that family cannot be made."""
        setup = self.setup(previous, reservation.family)
        if reservation.rigid_setup is None:
            return self.time.rewind(reservation.start, setup)
        return reservation.setup_from if setup == reservation.rigid_setup else -1

    def append(self, run: Placement, family: int) -> None:
        index = self.front.next_reservation
        while index < len(self.reservations) and self.reservations[index].start <= run.start:
            index += 1
        if not self.machine.unlimited:
            self.front = Front(run.end, family, index)


def with_setup_from(run: Placement, setup_start: int) -> Placement:
    """The same run after a setup that is no longer than the one that it holds resources for."""
    holds = tuple(
        hold._replace(start=max(hold.start, setup_start))
        for hold in run.holds
        if hold.end > setup_start
    )
    return run._replace(setup_start=setup_start, holds=holds)

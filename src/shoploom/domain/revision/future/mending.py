"""Decides which pins and setups still hold and which work has no place, and shifts the rest."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from shoploom.domain.model import Instance
from shoploom.domain.pins import broken_pins
from shoploom.domain.revision.future.freezing import frozen_part, with_all_before
from shoploom.domain.revision.future.shifting import Shift, old_order
from shoploom.domain.revision.future.stranding import impossible_work, no_machine, with_dependents
from shoploom.domain.revision.model import Changeover, Key, Slot
from shoploom.domain.revision.orders import Orders
from shoploom.domain.revision.past.ledger import Ledger
from shoploom.domain.revision.remainder import Remainder
from shoploom.domain.safe_start import NoRoom, safe_start
from shoploom.domain.ticks import FOREVER


class Mending:
    """One attempt, which takes every given changeover to be kept."""

    def __init__(
        self, ledger: Ledger, changeovers: list[Changeover], freeze: int, orders: Orders
    ) -> None:
        self.ledger, self.plant, self.now = ledger, ledger.plant, ledger.now
        self.changeovers = {setup.slot.key: setup for setup in changeovers}
        self.history = list(ledger.rows.values())
        self.stranded = impossible_work(self.plant, self.now, self.history)
        self.remainder = Remainder(self.plant, self.now, self.history, ledger.lost, self.stranded)
        self.previous = {
            key: slot if slot.end < FOREVER else slot._replace(end=max(slot.start + 1, self.now))
            for key, slot in ledger.planned.items()
            if key in self.remainder.steps
        }
        self.held_until = {key: self._go_on_with(setup) for key, setup in self.changeovers.items()}
        self.released = self._release_pins(orders.added)
        self.freeze = freeze
        self.seeds = set(self._in_freeze()).union(self.changeovers)
        if self._is_untouched(orders):
            self.shifted = dict(self.previous)
            return
        shift = self._shift()
        stuck = {key: no_machine(self.plant, key) for key in shift.stuck}
        self.stranded |= with_dependents(self.plant, stuck, ledger.rows.keys() | self.stranded)
        self.shifted = {slot.key: slot for slot in shift.slots()}

    def failed_changeovers(self) -> list[Changeover]:
        return [setup for key, setup in self.changeovers.items() if not self._holds(key, setup)]

    def finish(self) -> set[Key]:
        """Gives each changeover's row its true setup start, and says what is frozen."""
        for key, setup in self.changeovers.items():
            self.shifted[key] = self.shifted[key]._replace(setup_start=setup.slot.setup_start)
        seeds = self.seeds & self.shifted.keys()
        return frozen_part(
            self.plant, self.now, self.history, self.ledger.lost, self.shifted, seeds
        )

    def _is_untouched(self, orders: Orders) -> bool:
        """Such a plan is valid as it is. Timing it anew could move it, around a pin's setup."""
        ledger = self.ledger
        if orders.alters_work or ledger.changed or ledger.outages.changed_from or self.released:
            return False
        under_way = {key for key, slot in self.previous.items() if slot.setup_start < self.now}
        is_whole = len(self.previous) == len(self.remainder.steps)
        return is_whole and under_way == self.changeovers.keys()

    def _go_on_with(self, setup: Changeover) -> int:
        """Sets the machine up, and says until when the operation's resources wait for it."""
        slot, machine = setup.slot, self.remainder.machine(setup.slot.machine)
        option, rule = self.plant.option(slot), machine.setup
        machine.free_at, machine.family = setup.ready_at, option.family
        if (option.family, option.family) in rule.between:
            # Even a change within the family has a setup here, and this one is paid for.
            machine.family = prepared = self.plant.family_index("")
            rows = {
                (prepared, to): v for (at, to), v in rule.between.items() if at == option.family
            }
            machine.setup = replace(
                rule, between=rule.between | rows | {(prepared, option.family): 0}
            )
        pausable = self.plant.operation(slot.key).pausable
        earliest = max(slot.start, setup.ready_at, self.now)
        start, _ = self.plant.times[slot.machine].earliest_run(earliest, option.work, pausable)
        self.remainder.hold(slot.key, start if start < FOREVER else 0)
        return start

    def _holds(self, key: Key, setup: Changeover) -> bool:
        """A machine waits for a late job no longer than it would take to set it up again."""
        slot, old = self.shifted.get(key), setup.slot
        if slot is None or slot.machine != old.machine:
            return False
        others = (each for each in self.shifted.values() if each.machine == slot.machine)
        if any(each.start < min(each.end, slot.start) for each in others):
            return False
        if self.plant.operation(key).needs:
            return slot.start == self.held_until[key]
        time = self.plant.times[slot.machine]
        waited = time.between(self.held_until[key], slot.start)
        return waited <= time.between(old.setup_start, setup.ready_at)

    def _release_pins(self, new_jobs: Collection[str]) -> dict[Key, str]:
        """The pins of new jobs come last, so that they cannot push older ones out."""
        instance = self.remainder.instance
        new = [job for job in instance.jobs if job.id in new_jobs]
        pins = [(each, each.pin) for job in new for each in job.operations if each.pin]
        for operation, _ in pins:
            operation.pin = None
        released = dict(self._broken(instance))
        for operation, pin in pins:
            operation.pin = pin
        self.refused = dict(self._broken(instance)) if pins else {}
        return released

    def _broken(self, instance: Instance) -> Iterator[tuple[Key, str]]:
        while broken := broken_pins(instance, self.plant.clock):
            for job, step, reason in broken:
                instance.jobs[job].operations[step].pin = None
                yield self.remainder.key(job, step), reason

    def _in_freeze(self) -> Iterator[Key]:
        for key, slot in self.previous.items() if self.freeze else ():
            if slot.start < self.now + self.freeze and not self._is_displaced(slot):
                yield key

    def _is_displaced(self, slot: Slot) -> bool:
        is_gone = slot.start < slot.end > self.plant.times[slot.machine].closes_at
        return is_gone or slot.key in self.ledger.restarted

    def _shift(self) -> Shift:
        turns = list(self._turns())
        shift = Shift(self.remainder)
        shift.place_all(turns)
        if not shift.stuck:
            return shift
        # In its old turn, work can miss a machine that closes. It may still fit if it goes first.
        try:
            urgent = safe_start(self.remainder.instance)
        except NoRoom:
            sparing = Shift(self.remainder, spares_closing=True)
            sparing.place_all(turns)
            return max(shift, sparing, key=lambda each: len(each.runs))
        names = list(self.plant.machine_index)
        shift = Shift(self.remainder)
        shift.place_all((self.remainder.key(job, step), names[at], 0) for job, step, at in urgent)
        shift.place_all(turns)
        return shift

    def _turns(self) -> Iterator[tuple[Key, str | None, int]]:
        order = old_order(self.plant, self.remainder.steps, self.previous)
        staying = self.previous
        if self.freeze:
            # Displaced work would hold up a frozen plan, so it goes behind, on any machine.
            staying = {key: slot for key, slot in staying.items() if not self._is_displaced(slot)}
        if len(staying) < len(self.previous):
            first = with_all_before(self.plant, order, staying, self.seeds)
            order.sort(key=lambda key: key not in first)
        for key in order:
            slot = staying.get(key)
            yield (key, slot.machine, slot.start) if slot else (key, None, 0)


def mend(ledger: Ledger, changeovers: list[Changeover], freeze: int, orders: Orders) -> Mending:
    """Gives up the setups under way that cannot be used, until the rest can."""
    while True:
        mending = Mending(ledger, changeovers, freeze, orders)
        failed = mending.failed_changeovers()
        if not failed:
            return mending
        for setup in failed:
            abandon(ledger, setup, "The operation could not follow its setup.")
        changeovers = [setup for setup in changeovers if setup not in failed]


def abandon(ledger: Ledger, setup: Changeover, reason: str) -> None:
    """The setup stops at `now`. Unless it was finished, it leaves the machine as it was."""
    end = min(setup.ready_at, ledger.now)
    slot = setup.slot._replace(start=end)
    ledger.record_loss(slot, end, reason, sets_up=setup.ready_at <= ledger.now)

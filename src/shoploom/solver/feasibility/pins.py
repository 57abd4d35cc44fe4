"""Finding the rows that hold the pins, with only fixed and pinned work in the shop.

A pin names a machine and a start. Its option, its people, its setup and its pauses are still to be
chosen, and a careless choice for one pin can leave nobody for another. So a pin that finds no place
throws out those in its way, which then look for another place in turn.
"""

import random
from collections import Counter, defaultdict, deque
from collections.abc import Collection, Container, Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, partial
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from shoploom.domain.clock import Clock
from shoploom.domain.model import Instance, Placement, Step, operation_at, pinned_steps
from shoploom.solver.compiled.model import NEVER, NO_KIND
from shoploom.solver.compiled.state import choose, job_lane
from shoploom.solver.constraints.calendars import (
    earliest_run,
    setup_start_for,
    worked_between,
    working_from,
)
from shoploom.solver.constraints.links import lag_of
from shoploom.solver.constraints.ovens import is_one_load
from shoploom.solver.constraints.resources import lend_holds, release_to
from shoploom.solver.constraints.setups import Kinds, kind_after, setup_time
from shoploom.solver.constraints.waits import routing_arc
from shoploom.solver.feasibility.escorts import lead_outs, with_lead_ins, with_pins
from shoploom.solver.feasibility.pin_reasons import PinReasons
from shoploom.solver.runtime.arrays import NONE, Record, Records
from shoploom.solver.timing.just_in_time import feeds_followers, latest_end, tell_members
from shoploom.solver.timing.lanes import clear
from shoploom.solver.timing.placements import rows_of
from shoploom.solver.timing.rule import place
from shoploom.solver.timing.trial import Trial, trials, until_sound


class HeldPins(NamedTuple):
    rows: dict[Step, Placement]
    """With those of their escorts."""
    broken: dict[Step, str]
    """Each with a clause that reads on from "the pin cannot hold: "."""


class _Liberty(IntEnum):
    """What may be done to hold a pin. Each is tried only when those before it have failed."""

    NONE = 0
    HAND_OVER = 1
    """People may take over from each other at any time, not only when one leaves."""
    EARLY_SETUP = 2
    """And longer pauses than its people need."""
    LEAD_IN = 3
    """Counting on unpinned work to leave its machine set up."""
    SELFISH = 4
    """Ending too late or too early for a later pin, which then takes the blame."""


class _Verdict(IntEnum):
    HOLDS = 0
    STARTS_LATE = 1
    ENDS_LATE = 2
    ENDS_EARLY = 3


class _Effort(NamedTuple):
    """Counted in placements and not in seconds, so that a request always gets the same answer."""

    rounds: tuple[tuple[_Liberty, int], ...] = (
        (_Liberty.NONE, 1),
        (_Liberty.HAND_OVER, 2),
        (_Liberty.EARLY_SETUP, 1),
        (_Liberty.LEAD_IN, 2),
        *[(_Liberty.HAND_OVER, 6), (_Liberty.EARLY_SETUP, 6), (_Liberty.LEAD_IN, 6)] * 2,
        (_Liberty.SELFISH, 2),
    )
    """For one pin: its liberty, and how often any other may be thrown out."""
    in_all: int = 30_000
    more_for_each_pin: int = 40
    crowd: int = 10
    """If so many were thrown out in vain, luck has a part in it, and all begins again."""
    ways_of_a_load: int = 64
    resumptions: int = 6


_EFFORT = _Effort()


def hold_pins(
    instance: Instance, clock: Clock | None = None, released: Collection[Step] = ()
) -> HeldPins:
    """Releasing a pin can break others, so then ask again."""
    pins = [step for step in pinned_steps(instance) if step not in released]
    if not pins:
        return HeldPins({}, {})
    reasons = PinReasons(instance, clock := clock or Clock())
    broken = {step: why for step in pins if (why := reasons.why_not_then(step))}
    steps = [step for step in pins if step not in broken]
    held = _hold(instance, steps, clock)
    if not held.broken and (extra := lead_outs(instance, held.rows)):
        again = _hold(with_pins(instance, extra), [*steps, *extra], clock)
        held = held if again.broken else again
    return HeldPins(held.rows, broken | held.broken)


def _hold(instance: Instance, steps: list[Step], clock: Clock) -> HeldPins:
    barred: set[Step] = set()
    hold = partial(_Holder, reasons=PinReasons(instance, clock), barred=barred)
    while True:
        holder = until_sound(trials(instance, {}, steps), hold, lambda each: not each.broken)
        rows, failed = with_lead_ins(instance, holder.rows, holder.short_setups)
        if not failed:
            return HeldPins(rows, holder.broken)
        barred |= failed


def pinned_rows(instance: Instance) -> dict[Step, Placement]:
    """Of the pins that hold together."""
    released: set[Step] = set()
    while (held := hold_pins(instance, released=released)).broken:
        released.update(held.broken)
    return held.rows


@dataclass(eq=False)
class _Pin:
    """Or the pins of one oven load, whose first leads it."""

    ops: list[int]
    start: int
    ways: list[tuple[int, ...]]
    """An option for each operation."""
    liberty: _Liberty = _Liberty.NONE
    verdict: _Verdict = _Verdict.HOLDS
    needs_lead_in: bool = False
    setup_lead: int = 0
    """The least by which its setup is to begin sooner than just in time."""


class _Holder:
    def __init__(self, trial: Trial, reasons: PinReasons, barred: Container[Step]) -> None:
        """No lead-in is to be had for those that are `barred`."""
        self._barred = barred
        self._trial, self._reasons, self._instance = trial, reasons, trial.instance
        self._data, self._timing, self._slots = trial.data, trial.timing, trial.slots
        self._rng = random.Random(0)
        self._tries = 0
        self._give_up_at = _EFFORT.in_all + _EFFORT.more_for_each_pin * len(trial.data.ops)
        # Pins are served by time, not in the order in which they are placed.
        trial.compiled.data.ops["end_use"] = trial.compiled.data.ops["first_use"]
        while not self._hold_all():
            pass
        rows = rows_of(trial.compiled, trial.arrays)
        self.rows = {rows[op][:2]: rows[op] for op in self._held}
        leaders = (pin.ops[0] for pin in self._held.values() if pin.needs_lead_in)
        self.short_setups = {trial.steps[op]: self._slots[op].setup for op in leaders}
        """What each pin that needs a lead-in counts on."""

    def _hold_all(self) -> bool:
        """False if it is worth beginning again."""
        clear(self._data, self._timing)
        self.broken: dict[Step, str] = {}
        self._held: dict[int, _Pin] = {}
        """By operation."""
        self._last = list(self._timing.last)
        """In each lane."""
        self._taken: Counter[int] = Counter()
        for row in self._trial.compiled.settled.fixed.values():
            self._taken.update(dict(operation_at(self._instance, row).consumes))
        options = [self._options(op) for op in range(len(self._data.ops))]
        for op, own in enumerate(options):
            choose(self._data, self._slots[op], own[0])
            self._reset(op)
        loads = self._loads()
        self._end_by = self._deadlines(loads)
        for ops in loads:
            # Of a load, the others may hold without its last operation.
            while ops and (why := self._hold(ops, [options[op] for op in ops])):
                is_worth_more = self._tries < self._give_up_at // 2 and not self.broken
                if len(self._crowd) >= _EFFORT.crowd and is_worth_more:
                    return False
                for op in ops[-1:] if len(ops) <= _EFFORT.ways_of_a_load else ops[:]:
                    self.broken[self._trial.steps[ops.pop()]] = why
                    slot = self._slots[op]
                    slot.start, slot.end, slot.work = -NEVER, -NEVER, 0
        return True

    def _options(self, op: int) -> list[int]:
        """The shortest first."""
        trial, options = self._trial, self._trial.options(op)
        if len(options) == 1:
            return list(options)
        step, why_not = trial.steps[op], self._reasons.why_not_then
        possible = [at for at in options if not why_not(step, trial.position(at))]
        return sorted(possible, key=lambda at: self._data.options[at].work)

    def _reset(self, op: int) -> None:
        """Until it is placed, what follows it counts on its earliest end."""
        slot, operation = self._slots[op], self._data.ops[op]
        start, slot.work = operation.not_before, self._data.options[slot.option].work
        machine = self._data.machines[slot.machine]
        times = earliest_run(self._data, machine, start, start, 0, slot.work, 0)
        slot.setup_start, slot.start, slot.end = start, start, times[2]
        slot.is_placed, slot.first_hold, slot.end_hold = False, 0, 0

    def _loads(self) -> list[list[int]]:
        """In order of time."""

        def time_order(op: int) -> tuple[int, int, int]:
            slot, operation = self._slots[op], self._data.ops[op]
            # Of an open job's zero-length steps at one instant, the one with a wait comes last.
            return slot.start, slot.end, operation.wait_after * operation.is_open

        loads: dict[object, list[int]] = defaultdict(list)
        for op in sorted(range(len(self._data.ops)), key=time_order):
            slot = self._slots[op]
            is_oven = self._data.machines[slot.machine].batch_capacity
            loads[(slot.machine, slot.start) if is_oven else op].append(op)
        return list(loads.values())

    def _deadlines(self, loads: list[list[int]]) -> dict[int, int]:
        """For each load, the end that later pins ask of it, where it could keep that at all."""
        data, slots, deadlines = self._data, self._slots, dict[int, int]()
        taken_at: dict[int, int] = {}
        for ops in reversed(loads):
            lane, limits = slots[ops[0]].machine, [NEVER]
            for operation in (data.ops[op] for op in ops):
                for arc in (
                    data.arcs[at] for at in data.out_arcs[operation.first_out : operation.end_out]
                ):
                    target = slots[arc.target]
                    if arc.transfer_share >= 1:
                        limits.append(target.start - lag_of(data, self._timing, arc, target.site))
            limits.append(taken_at.get(lane, NEVER))
            end = max(slots[op].end for op in ops)
            deadlines |= dict.fromkeys(
                ops, min(limit for limit in limits if limit >= min(end, NEVER))
            )
            taken_at[lane] = slots[ops[0]].start
        return deadlines

    def _hold(self, ops: list[int], options: list[list[int]]) -> str | None:
        """Why it cannot, if it cannot."""
        self._crowd: set[_Pin] = set()
        ways = islice(product(*options), _EFFORT.ways_of_a_load)
        pin = _Pin(list(ops), self._data.ops[ops[0]].not_before, [])
        pin.ways = [way for way in ways if self._is_one_load(ops, way)]
        if not pin.ways:
            return self._reasons.why_not_one_load(self._trial.steps[ops[0]])
        last_in_lanes = self._line_up(pin)
        if not self._fit_in(pin):
            self._link(pin, pin.ways[0])
            return self._reasons.why_not(self._trial, ops, list(self._holders(pin)))
        taken = Counter[int]()
        for op in ops:
            operation = self._trial.operation(op)
            if why := self._reasons.why_short(operation, pin.start, self._taken + taken):
                self._throw_out(pin)
                return why
            taken.update(dict(operation.consumes))
        self._taken += taken
        self._held |= dict.fromkeys(ops, pin)
        slot = self._slots[ops[0]]
        for lane, op in (last_in_lanes | {slot.machine: ops[0]}).items():
            self._last[lane] = op
        family = self._data.options[slot.option].family
        # What comes next is set up from this.
        pin.ways = [way for way in pin.ways if self._is_like(way[0], slot.machine, family)]
        return None

    def _is_like(self, option: int, lane: int, family: int) -> bool:
        own = self._data.options[option]
        return bool(own.machine == lane and own.family == family)

    def _is_one_load(self, ops: list[int], way: tuple[int, ...]) -> bool:
        if len(ops) == 1:
            return True
        options = [self._data.options[option] for option in way]
        size = sum(self._data.ops[op].size for op in ops)
        work, longest = max(at.work for at in options), min(at.max_duration for at in options)
        return all(is_one_load(self._data, options[0], at, size, work, longest) for at in options)

    def _line_up(self, pin: _Pin) -> dict[int, int]:
        """Behind the pins of its open jobs. Gives the new last operation of each job's lane."""
        last: dict[int, int] = {}
        for op in pin.ops:
            slot, operation = self._slots[op], self._data.ops[op]
            slot.machine_next = slot.job_next = NONE
            if operation.is_open:
                lane = job_lane(self._data, operation.job)
                slot.job_prev, last[lane] = last.get(lane, self._last[lane]), op
                self._slots[slot.job_prev].job_next = op
        return last

    def _link(self, pin: _Pin, way: tuple[int, ...]) -> None:
        for op, option, member in zip(pin.ops, way, [*pin.ops[1:], NONE], strict=True):
            slot = self._slots[op]
            choose(self._data, slot, option)
            slot.leader, slot.next_member = pin.ops[0], member
        if pin.ops[0] not in self._held:
            slot = self._slots[pin.ops[0]]
            slot.machine_prev = self._last[slot.machine]
            self._slots[slot.machine_prev].machine_next = pin.ops[0]

    def _fit_in(self, pin: _Pin) -> bool:
        self._new = pin
        if self._try(pin):
            return True
        for liberty, throws in _EFFORT.rounds:
            pin.liberty = liberty
            if self._throw_out_for(pin, throws):
                return True
        return False

    def _throw_out_for(self, pin: _Pin, throws: int) -> bool:
        """If that does not end with all in place, everything is put back."""
        slots, holds = self._trial.arrays.slots, self._trial.status.holds
        saved: dict[_Pin, tuple[Records, _Liberty, bool]] = {}
        waiting, thrown_out = deque([pin]), Counter[_Pin]()
        while waiting:
            each = waiting[0]
            # An early setup may do others good, even where a timely one can push its way in.
            is_early = each.liberty >= _Liberty.EARLY_SETUP and self._rng.random() < 0.3
            each.setup_lead = is_early * self._rng.choice((2, 8)) * self._slots[each.ops[0]].setup
            is_placed = self._try(each) or self._try_other_people(each)
            is_spent = self._tries > self._give_up_at or thrown_out[each] > throws
            for other in () if is_placed or is_spent else self._blockers(each, thrown_out):
                if other is not pin and other not in saved:
                    saved[other] = slots[other.ops], other.liberty, other.needs_lead_in
                other.liberty = max(other.liberty, min(pin.liberty, _Liberty.LEAD_IN))
                self._throw_out(other)
                thrown_out[other] += 1
                waiting.append(other)
                if is_placed := self._try(each):
                    break
            if not is_placed:
                break
            waiting.popleft()
        if not waiting:
            return True
        self._crowd.update(saved if self._slots[pin.ops[0]].is_placed else ())
        for other in (pin, *saved):
            self._throw_out(other)
        self._trial.status.holds = holds
        for other, (rows, other.liberty, other.needs_lead_in) in saved.items():
            slots[other.ops] = rows
            lend_holds(self._data, self._timing, self._slots[other.ops[0]], -1)
        return False

    def _throw_out(self, pin: _Pin) -> None:
        if self._slots[pin.ops[0]].is_placed:
            lend_holds(self._data, self._timing, self._slots[pin.ops[0]], 1)
        for op in pin.ops:
            self._reset(op)

    def _blockers(self, pin: _Pin, thrown_out: Counter[_Pin]) -> list[_Pin]:
        """Its neighbours that people have held up, and those who have what it needs.

        First come those who have been left in peace, and those who have paused and so can wait.
        """
        slot, data = self._slots[pin.ops[0]], self._data
        is_late = pin.verdict == _Verdict.STARTS_LATE
        neighbours = [slot.machine_prev if is_late else slot.machine_next]
        for op in pin.ops:
            operation, own = data.ops[op], self._slots[op]
            onward = data.out_arcs[operation.first_out : operation.end_out]
            neighbours += (
                self._trial.sources(op) if is_late else [data.arcs[at].target for at in onward]
            )
            neighbours += [own.job_prev if is_late else own.job_next] * operation.is_open
        near = {op for op in neighbours if self._is_drawn_out(op)}
        ranks = {}
        for op in (*self._holders(pin), *near):
            other, own = self._held.get(op, self._new), self._slots[op]
            is_tight = own.end + (slot.end - slot.start) // 2 > self._end_by[op]
            rank = 0 if op in near else 3 if len(self._stints(op)) < 2 else 1 + is_tight
            ranks[other] = rank + thrown_out[other] + 2 * self._rng.random()
        return sorted(ranks.keys() - {pin}, key=ranks.__getitem__)

    def _stints(self, op: int) -> list[Record]:
        holds = self._timing.holds[self._slots[op].first_hold : self._slots[op].end_hold]
        return [hold for hold in holds if hold.resource == NONE]

    def _is_drawn_out(self, op: int) -> bool:
        """Whether it has its machine for longer than it would without its people."""
        if not 0 <= op < len(self._data.ops) or not self._slots[op].is_placed:
            return False
        slot = self._slots[self._slots[op].leader]
        machine = self._data.machines[slot.machine]
        worked = worked_between(self._data, machine, slot.setup_start, slot.end)
        return bool(worked > slot.setup + slot.work)

    def _holders(self, pin: _Pin) -> Iterator[int]:
        """The placed pins that hold, about its time, anything that it could use."""
        trial, slot = self._trial, self._slots[pin.ops[0]]
        demands = (at for op in pin.ops for at in trial.demands(self._slots[op].option))
        members = {member for at in demands for member in trial.compiled.demands[at].members}
        machine = self._data.machines[slot.machine]
        since = setup_start_for(self._data, machine, pin.start, slot.setup + pin.setup_lead)
        until = min(slot.end, working_from(self._data, machine, pin.start)[1])
        if pin.verdict != _Verdict.STARTS_LATE:
            until = max(slot.end, self._latest_end(pin))
        slots = trial.arrays.slots[: len(self._data.ops) * bool(members)]
        is_near = slots["is_placed"] & (slots["end"] > since) & (slots["setup_start"] < until)
        for op in np.flatnonzero(is_near).tolist():
            holds = self._timing.holds[self._slots[op].first_hold : self._slots[op].end_hold]
            if any(at.resource in members and at.end > since and at.start < until for at in holds):
                yield op

    def _try_other_people(self, pin: _Pin) -> bool:
        members = self._trial.compiled.data.members
        demands = {at for way in pin.ways for each in way for at in self._trial.demands(each)}
        usual, has_choice = members.copy(), False
        for demand in (self._data.demands[at] for at in sorted(demands)):
            group = members[demand.first_member : demand.end_member]
            group[:] = self._rng.sample(group.tolist(), len(group))
            has_choice |= not np.array_equal(group, usual[demand.first_member : demand.end_member])
        is_placed = has_choice and self._try(pin)
        members[:] = usual
        return is_placed

    def _try(self, pin: _Pin) -> bool:
        """Place it where things are as they are, with the liberties that it has."""
        for way in pin.ways:
            self._link(pin, way)
            before = self._slots[self._slots[pin.ops[0]].machine_prev]
            usual = before.kind
            for before.kind in [usual, *self._lead_in_kind(pin, usual)]:
                pin.needs_lead_in = before.kind != usual
                if is_placed := self._try_setups(pin):
                    break
            before.kind = usual
            if is_placed:
                return True
        for op in pin.ops:
            self._reset(op)
        return False

    def _try_setups(self, pin: _Pin) -> bool:
        """Where people are away, a setup has to begin sooner than its machine's hours say."""
        slot, lead = self._slots[pin.ops[0]], pin.setup_lead
        while not self._try_pauses(pin, lead):
            room = pin.start - self._slots[slot.machine_prev].end
            is_staffed = slot.setup and slot.end_hold > slot.first_hold
            may_help = is_staffed and pin.verdict == _Verdict.STARTS_LATE and lead < room
            if not (may_help and pin.liberty >= _Liberty.EARLY_SETUP):
                return False
            lead = 4 * lead or slot.setup
        return True

    def _try_pauses(self, pin: _Pin, lead: int) -> bool:
        """Work that has paused may have to wait, lest it ends too soon or runs out of pieces."""
        if self._place(pin, lead, 0):
            return True
        data, op, moments = self._data, pin.ops[0], []
        slot, stints = self._slots[op], self._stints(op)
        if pin.verdict == _Verdict.ENDS_EARLY and len(stints) > 1:
            left = slot.work - (stints[0].end - stints[0].start)
            moments = [
                setup_start_for(data, data.machines[slot.machine], self._least_end(pin), left)
            ]
        elif pin.liberty >= _Liberty.EARLY_SETUP and data.ops[op].overlaps and len(stints) > 1:
            arc, count = routing_arc(data, op), _EFFORT.resumptions
            wait = (
                self._slots[arc.source].end + lag_of(data, self._timing, arc, slot.site) - pin.start
            )
            moments = [pin.start + wait * part // count for part in range(1, count + 1) if wait > 0]
        return any(self._place(pin, lead, moment) for moment in moments)

    def _place(self, pin: _Pin, setup_lead: int, resume_from: int) -> bool:
        data, timing, status, op = self._data, self._timing, self._trial.status, pin.ops[0]
        slot, holds = self._slots[op], status.holds
        self._tries += 1
        status.setup_lead, status.resume_from = setup_lead, resume_from
        status.hands_over = pin.liberty >= _Liberty.HAND_OVER
        place(data, timing, op)
        status.setup_lead, status.resume_from, status.hands_over = 0, 0, False
        tell_members(data, timing, op)
        if slot.start != pin.start or slot.end >= NEVER:
            pin.verdict = _Verdict.STARTS_LATE
        elif slot.end > self._latest_end(pin) or not feeds_followers(data, timing, op):
            pin.verdict = _Verdict.ENDS_LATE
        elif pin.liberty < _Liberty.SELFISH and slot.end < self._least_end(pin):
            pin.verdict = _Verdict.ENDS_EARLY
        else:
            pin.verdict = _Verdict.HOLDS
            for member in pin.ops:
                self._slots[member].is_placed = True
            return True
        release_to(data, timing, holds)
        return False

    def _latest_end(self, pin: _Pin) -> int:
        end = latest_end(self._data, self._timing, pin.ops[0])
        return end if pin.liberty == _Liberty.SELFISH else min(end, self._end_by[pin.ops[0]])

    def _least_end(self, pin: _Pin) -> int:
        """What keeps the limited waits after it."""
        tied = (op + 1 for op in pin.ops if self._data.ops[op].waits_briefly)
        return max(
            [0, *(self._slots[op].start - routing_arc(self._data, op).max_lag for op in tied)]
        )

    def _lead_in_kind(self, pin: _Pin, usual: int) -> list[int]:
        """That of the unpinned work that would shorten its setup most, if any would."""
        if pin.liberty < _Liberty.LEAD_IN or self._trial.steps[pin.ops[0]] in self._barred:
            return []
        slot = self._slots[pin.ops[0]]
        data, own = self._data, self._data.options[slot.option].kind
        kinds = [usual, *(kind_after(data, usual, at) for at in self._unpinned_kinds[slot.site])]
        best = min(kinds, key=lambda kind: setup_time(data, kind, own))
        return [best] * (best != usual)

    @cached_property
    def _unpinned_kinds(self) -> list[set[int]]:
        instance, kinds = self._instance, Kinds(self._instance).of
        found: list[set[int]] = [set() for _ in instance.machines]
        for operation in (each for job in instance.jobs for each in job.operations):
            for option in () if operation.pin or operation.fixed else operation.options:
                if option.work:
                    found[option.machine].add(kinds[option.machine].get(option.family, NO_KIND))
        return found

"""What an operation's people and tools require of its own row: that they are there as it works."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from shoploom.checker.availability import Availability
from shoploom.checker.capacity import Claim, capacity_violations
from shoploom.checker.entry import Entry
from shoploom.checker.holds import Hold, Mismatch, listed_claims, listed_holds, steady_amount
from shoploom.checker.lanes import Lane, share_setup
from shoploom.checker.machines import is_judged, wrong_length
from shoploom.checker.periods import Period, common, head, length
from shoploom.checker.sheet import Sheet
from shoploom.checker.shop import Need
from shoploom.domain.clock import to_units
from shoploom.schemas.schedule import Violation


def need_violations(sheet: Sheet, lanes: list[Lane]) -> Iterator[Violation]:
    """Also settles each entry's `parts` and unstated `setup_start`, which other rules read."""
    lists = np.array([bool(row.get("resources")) for row in sheet.rows], bool)
    holders = sheet.where(lists & ((sheet.work > 0) | sheet.has_begun))
    claims = [claim for entry in holders for claim in listed_claims(entry, sheet)]
    can_judge, has_needs = is_judged(sheet), np.array([bool(m[3]) for m in sheet.modes], bool)
    for machine, rows, *_ in lanes:
        is_concerned = lists[rows] | has_needs[rows] | bool(machine.oven_capacity)
        for entry in sheet.entries(rows[is_concerned & can_judge[rows]]):
            try:
                claims += _Needs(entry, sheet).judge()
            except Mismatch as mismatch:
                entry.parts = entry.parts or []
                yield entry.breaks(mismatch.kind, mismatch.text)
    yield from capacity_violations(sheet, claims)


class _Needs:
    def __init__(self, entry: Entry, sheet: Sheet) -> None:
        self.entry, self.sheet = entry, sheet
        self.holds = listed_holds(entry, sheet)
        self.needs = [need for need in entry.needs if need.in_run or entry.setup]
        self.there = Availability(entry, self.holds, sheet.tolerance)

    def judge(self) -> list[Claim]:
        """Returns what it must hold, if its row does not say."""
        entry, holds = self.entry, self.holds
        if holds is not None and self._is_plain(holds):
            return []
        setup: list[Period] = []
        run: list[Period] = []
        if any(need.pool.can_leave for need in self.needs):
            setup, run = self._setup(), self._run()
        if holds is None:
            return [claim for need in self.needs for claim in self._claims(need, setup, run)]
        self._check_tools(holds, setup[-1][1] if setup else entry.start)
        if self.sheet.terms.is_own and setup and run:
            self._check_pauses([*setup, run[0]])
        return []

    def _span(self, need: Need) -> Period:
        entry = self.entry
        start = entry.setup_start if need.in_setup else entry.start
        return start, entry.end if need.in_run else entry.start

    def _is_plain(self, holds: list[Hold]) -> bool:
        """The usual row: it never pauses, and has one entry for each need."""
        entry = self.entry
        return (
            entry.end - entry.start == entry.work
            and entry.start - entry.setup_start == entry.setup
            and Counter((hold.pool, *hold[2:]) for hold in holds)
            == Counter((need.pool, *self._span(need), need.amount) for need in self.needs)
            and all(hold.resource.hours.cover(hold.start, hold.end) for hold in holds)
        )

    def _setup(self) -> list[Period]:
        """When it sets up, as far as that is certain."""
        entry, needs = self.entry, [need for need in self.needs if need.in_setup]
        if not entry.setup:
            return []
        if entry.row.get("setup_start") is None:
            share_setup(self.sheet, entry, self.there.latest_start(needs, entry.setup, entry.start))
        span = entry.setup_start, entry.start
        periods = self.there.periods(needs, *span)
        if self.sheet.is_before(length(periods), entry.setup):
            if self.sheet.is_before(entry.machine.hours.within(*span), entry.setup):
                return []  # Its machine's rules report that.
            raise self._lacking(needs, entry.machine.hours.periods(*span), "setup")
        has_slack = self.sheet.is_before(entry.setup, length(periods))
        if has_slack and self.holds is None and any(need.pool.is_people for need in needs):
            self._warn("its setup has more time than it takes, so its people are not judged")
            return []
        return head(periods, entry.setup)

    def _run(self) -> list[Period]:
        """When it processes, as far as that is certain."""
        entry, sheet = self.entry, self.sheet
        needs = [need for need in self.needs if need.in_run]
        if entry.parts is not None or not any(need.pool.can_leave for need in needs):
            return [] if entry.parts else entry.working_parts()
        span = entry.start, entry.end
        possible, stated = self.there.periods(needs, *span), sheet.segments(entry)
        parts = entry.parts = stated or possible
        on_machine = common(entry.machine.hours.periods(*span), stated or [span])
        slack = sheet.tolerance * len(parts)
        if length(on_machine) < length(stated) - slack:
            raise Mismatch("calendar", "a segment lies outside its row or its machine's hours.")
        if length(common(parts, possible)) < entry.work - slack <= length(on_machine):
            raise self._lacking(needs, on_machine, "run")
        has_spare = length(parts) > entry.work + slack
        is_open = has_spare and not stated and self.holds is None and entry.is_pausable
        if is_open and self.there.may_have_waited(needs, parts):
            self._warn("it does not say when it pauses, so its people and length are not judged")
            return []
        if not parts or abs(length(parts) - entry.work) > slack:
            raise Mismatch(*wrong_length(entry, length(parts), sheet))
        if sheet.differ(parts[0][0], entry.start) or sheet.differ(parts[-1][1], entry.end):
            raise Mismatch("calendar", "it starts or ends at a time when it does not work.")
        if len(parts) > 1 and not entry.is_pausable:
            raise Mismatch("pause", f"it is not pausable, but stops at {self._at(parts[0][1])}.")
        if len(parts) > 1 and sheet.terms.is_own and not stated:
            raise Mismatch("segments", "it pauses, but has no `segments`.")
        self._check_pauses(parts)
        return parts

    def _check_pauses(self, parts: list[Period]) -> None:
        for (_, stop), (resumption, _) in pairwise(parts):
            if self.sheet.is_before(stop, resumption) and not self.there.stops_at(stop):
                cause = "its machine does not stop and nothing that it holds leaves"
                raise Mismatch("pause", f"it pauses at {self._at(stop)}, where {cause}.")

    def _check_tools(self, holds: list[Hold], setup_end: int) -> None:
        entry, slack = self.entry, self.sheet.tolerance
        staffed = {hold.pool for hold in holds if hold.resource.is_person}
        tools = [need for need in self.needs if need.pool not in staffed]
        first = entry.setup_start if entry.setup else entry.start
        for start, end, needs in (
            (first, setup_end, [need for need in tools if need.in_setup]),
            (entry.start, entry.end, [need for need in tools if need.in_run]),
            (first, entry.end, [need for need in tools if need.in_setup and need.in_run]),
        ):
            for pool, amount in self.there.totals(needs).items() if start + 2 * slack < end else ():
                if steady_amount(holds, pool, start + slack, end - slack) < amount:
                    period = f"from {self._at(start)} to {self._at(end)}"
                    raise Mismatch(
                        "resource", f"it must keep {to_units(amount)} of {pool} {period}."
                    )

    def _claims(self, need: Need, setup: list[Period], run: list[Period]) -> Iterator[Claim]:
        pool = need.pool
        periods = (
            setup * need.in_setup + run * need.in_run if pool.is_people else [self._span(need)]
        )
        if not pool.is_people and len(pool.members) > 1:
            self._warn(f"it does not say which of {pool} it keeps, so only their total is judged")
        return (Claim(pool.members, need.amount, start, end, self.entry) for start, end in periods)

    def _lacking(self, needs: list[Need], wanted: list[Period], phase: str) -> Mismatch:
        pool, amount, moment = self.there.first_gap(needs, wanted)
        text = f"its {phase} needs {to_units(amount)} of {pool}, which it lacks"
        return Mismatch("resource", f"{text} at {self._at(moment)}.")

    def _warn(self, text: str) -> None:
        self.sheet.warnings.append(self.entry.breaks("resource", f"{text}. State its `resources`."))

    def _at(self, moment: int) -> str:
        return self.sheet.clock.describe(moment)

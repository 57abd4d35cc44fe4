"""Unreported work is taken to have followed the plan, wherever that was still possible.

Where it was not, the work counts as not started. Planning finished work again shows, and a report
mends it; taking undone work for done would drop it from the plan unseen.
"""

from bisect import bisect_right
from collections import defaultdict

from shoploom.domain.revision.model import Key, Work
from shoploom.domain.revision.past.ledger import Ledger
from shoploom.domain.revision.plant import Row, is_full


class Assumptions:
    """Goes through the past in order of time. Rows that nothing touched are never questioned."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.plant = ledger, ledger.plant
        self.reported = ledger.by_machine(row for row in ledger.rows.values() if row.reported)
        self.last: dict[str, Work] = {}
        """The latest row kept on each machine."""
        self.planned_before = self._planned_neighbours()
        self.holders: dict[int, list[Work]] = defaultdict(list)
        """For each resource, the rows that hold it at other times than were planned."""
        self.users: dict[int, list[Key]] = defaultdict(list)
        for row in ledger.rows.values():
            self._note_if_changed(row)
            for need in self.plant.operation(row.key).needs:
                self.users[need].append(row.key)
        self.unvisited = {key for key, row in ledger.rows.items() if not row.reported}

    def settle(self) -> None:
        ledger = self.ledger
        for row in sorted(ledger.rows.values(), key=self.plant.time_order):
            kept = self._with_setup(row) if row.reported else self._as_assumed(row)
            self.unvisited.discard(row.key)
            if kept is None:
                ledger.drop(row.key)
                continue
            ledger.put(kept)
            if not row.reported:
                self._note_if_changed(kept)
            if kept.end > kept.start:
                self.last[row.machine] = kept

    def could_set_up(self, row: Row, until: int) -> bool:
        """Whether the machine and the resources were there for the row from its setup on."""
        before = self.last.get(row.machine)
        if before and before.key in self.ledger.changed and before.end > row.setup_start:
            return False
        if (before and before.key) != self.planned_before.get(row.key):
            allowed = self.ledger.old_times[row.machine].between(row.setup_start, row.start)
            if self.plant.setup_between(before, row) > allowed:
                return False
        needs = self.plant.operation(row.key).needs
        return all(self._has_unit(need, row, until) for need in needs)

    def had_arrived(self, row: Row) -> bool:
        ledger, plant = self.ledger, self.plant
        is_early = plant.machine(row.machine).setup.anticipatory
        needed_at = row.start if is_early else row.setup_start
        for key in plant.predecessors(row.key):
            before = ledger.rows.get(key)
            if before is None or (key in ledger.changed and plant.arrival(before, row) > needed_at):
                return False
        return not plant.job(row.key).is_open or not self._was_elsewhere(row, needed_at)

    def _was_elsewhere(self, row: Row, needed_at: int) -> bool:
        for operation in self.plant.job(row.key).operations:
            key = row.job, operation.id
            other = self.ledger.rows.get(key)
            if other and key != row.key and key in self.ledger.changed:
                is_before = self.plant.arrival(other, row) <= needed_at
                if not is_before and row.end > other.start:
                    return True
        return False

    def _as_assumed(self, row: Work) -> Work | None:
        ledger = self.ledger
        if not self.had_arrived(row):
            return None
        if row.end == row.start:
            return row
        if ledger.outages_within(row.machine, row.setup_start, row.start + 1):
            return None
        resumed = self._clear_of_reports(ledger.retimed(row))
        if resumed is None or not self.could_set_up(row, min(resumed.end, ledger.now + 1)):
            return None
        return resumed if ledger.survives(resumed, row.start) else None

    def _clear_of_reports(self, row: Work) -> Work | None:
        """If reported work took the machine, a row more than half done then had ended early."""
        lane = self.reported.get(row.machine, [])
        index = bisect_right(lane, row.start, key=lambda other: other.end)
        if index == len(lane) or lane[index].start >= row.end:
            return row
        time, taken_at = self.plant.times[row.machine], lane[index].start
        whole = row.owed + time.between(row.start, row.end)
        if taken_at <= row.start or 2 * time.between(row.start, taken_at) <= whole:
            return None
        return row._replace(end=taken_at, owed=0)

    def _with_setup(self, row: Work) -> Work:
        """Reports say nothing of setups: one is taken to have come just before a new start."""
        before, slot = self.last.get(row.machine), self.ledger.planned.get(row.key)
        if row.end == row.start:
            return row._replace(setup_start=row.start)
        if slot and (slot.machine, slot.start) == (row.machine, row.start):
            setup_start = slot.setup_start
        else:
            setup = self.plant.setup_between(before, row)
            setup_start = self.plant.times[row.machine].rewind(row.start, setup)
        free_at = before.end if before else 0
        return row._replace(setup_start=min(max(setup_start, free_at), row.start))

    def _has_unit(self, need: int, row: Row, until: int) -> bool:
        start = row.setup_start
        if not any(each.setup_start < until and start < each.end for each in self.holders[need]):
            return True
        keys = (key for key in self.users[need] if key != row.key and key not in self.unvisited)
        others = (self.ledger.rows.get(key) for key in keys)
        spans = [(each.setup_start, each.end) for each in others if each and each.end > each.start]
        return not is_full(spans, start, until, self.plant.instance.resources[need].units)

    def _note_if_changed(self, row: Work) -> None:
        if row.key in self.ledger.changed:
            for need in self.plant.operation(row.key).needs:
                self.holders[need].append(row)

    def _planned_neighbours(self) -> dict[Key, Key | None]:
        last: dict[str, Key] = {}
        neighbours = {}
        for slot in sorted(self.ledger.planned.values(), key=lambda slot: slot.start):
            if slot.end > slot.start:
                neighbours[slot.key] = last.get(slot.machine)
                last[slot.machine] = slot.key
        return neighbours

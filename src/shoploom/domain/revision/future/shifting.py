"""Right shift: each operation keeps its machine and turn, and starts no earlier than it did."""

from collections.abc import Collection, Mapping, Sequence

from shoploom.domain.placement import Choice, Outcome, Turn, place_in_order
from shoploom.domain.precedence import Precedence
from shoploom.domain.revision.future.freezing import with_all_before
from shoploom.domain.revision.future.order import keep_people, old_turns
from shoploom.domain.revision.future.remaining import go_on_with
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.past.setups import SetupUnderWay
from shoploom.domain.revision.rows import Key, Row, joined
from shoploom.domain.safe_start import NoRoom, bound_steps, safe_start
from shoploom.domain.safe_start.urgency import material_shortages


class RightShift:
    def __init__(
        self,
        left: Index,
        previous: Mapping[Key, Row],
        setups: Mapping[Key, SetupUnderWay],
        frozen: Collection[Key] = (),
    ) -> None:
        """It takes every setup to be kept. Work that `previous` lacks goes behind `frozen`."""
        self.left, self.setups = left, setups
        keep_people(left, previous)
        previous, early = dict(previous), []
        for key, setup in setups.items():
            if key not in previous or previous[key][2:4] != setup.row[2:4]:
                previous[key] = setup.row._replace(end=setup.row.end + 1)
                early.append(key)
            go_on_with(left, setup)
        first = with_all_before(left, previous, [*frozen, *early])
        self.turns = old_turns(left, previous, first)
        outcome = place_in_order(left.instance, self.turns)
        if outcome.stuck:
            outcome = self._with_urgent_work_first(outcome)
        self.rows = self._rows(outcome)
        self.stuck = {left.key(*step) for step in outcome.stuck}

    def closed_up(self) -> dict[Key, Row] | None:
        """The same order with nothing held back; None where that does not place the same work."""
        turns = [turn._replace(not_before=0) for turn in self.turns]
        rows = self._rows(place_in_order(self.left.instance, turns))
        is_sound = rows.keys() == self.rows.keys() and not self.failed_setups(rows, {})
        return rows if is_sound else None

    def failed_setups(self, rows: Mapping[Key, Row], previous: Mapping[Key, Row]) -> list[Key]:
        """By assumption, a machine waits for a late job no longer than its setup took."""
        failed = []
        for key, setup in self.setups.items():
            row, time = rows.get(key), self.left.times[setup.row.machine]
            others = (each for each in rows.values() if each.machine == setup.row.machine)
            if (
                row is None
                or row.machine != setup.row.machine
                or any(each.start < min(each.end, row.start) for each in others)
            ):
                failed.append(key)
            elif key in previous and not setup.is_reported:
                due = max(previous[key].start, time.finish(setup.row.end, setup.remaining))
                failed += (
                    [key] if time.between(min(due, row.start), row.start) > setup.length else []
                )
        return failed

    def _with_urgent_work_first(self, outcome: Outcome) -> Outcome:
        """In its old turn, work can miss a machine that closes. It may fit if it goes first."""
        instance = self.left.instance
        urgent: Sequence[Choice] = []
        if not material_shortages(instance):
            try:
                urgent = safe_start(instance, may_exceed_waits=True)
            except NoRoom:
                bound = set(
                    Precedence(instance).with_ancestors(bound_steps(instance, with_waits=False))
                )
                urgent = [at for turn in self.turns for at in turn.choices if at[:2] in bound]
        turns = [*(Turn((choice,), or_any=True) for choice in urgent), *self.turns]
        other = place_in_order(instance, turns) if urgent else outcome
        if len(set(other.stuck)) >= len(set(outcome.stuck)):
            return outcome
        self.turns = turns
        return other._replace(stuck=[at for at in other.stuck if at not in other.placements])

    def _rows(self, outcome: Outcome) -> dict[Key, Row]:
        rows = {(row := self.left.row(run)).key: row for run in outcome.placements.values()}
        for key, setup in self.setups.items():
            if key in rows and rows[key].machine == setup.row.machine:
                uses = joined([*setup.row.uses, *rows[key].uses])
                rows[key] = rows[key]._replace(setup_start=setup.row.setup_start, uses=uses)
        return rows

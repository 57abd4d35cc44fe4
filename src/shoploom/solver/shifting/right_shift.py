"""Right shift: each operation keeps its machine and turn, and starts no earlier than it did."""

from collections.abc import Collection, Mapping, Sequence

from shoploom.domain.arcs import Precedence
from shoploom.domain.lowering.rows import option_position
from shoploom.domain.model import material_shortages
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.past.setups import SetupUnderWay
from shoploom.domain.revision.remaining import go_on_with, note_previous, with_all_before
from shoploom.domain.revision.rows import Key, Row, joined
from shoploom.domain.ticks import FOREVER
from shoploom.solver.feasibility.pins import pinned_rows
from shoploom.solver.feasibility.safe_start import NoRoom, bound_steps, safe_start
from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.shifting.turns import Outcome, Turn, place_in_turns
from shoploom.solver.timing.compiler import Entry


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
        _keep_people(left, previous)
        note_previous(left, previous)
        previous, early = dict(previous), []
        for key, setup in setups.items():
            if key not in previous or previous[key][2:4] != setup.row[2:4]:
                previous[key] = setup.row._replace(end=setup.row.end + 1)
                early.append(key)
            go_on_with(left, setup)
        first = with_all_before(left, previous, [*frozen, *early])
        self.turns = old_turns(left, previous, first)
        self.pinned = pinned_rows(left.instance)
        outcome = place_in_turns(left.instance, self.pinned, self.turns)
        if outcome.stuck:
            outcome = self._with_urgent_work_first(outcome)
        self.rows = self._rows(outcome)
        self.stuck = {left.key(*step) for step in outcome.stuck}

    def closed_up(self) -> dict[Key, Row] | None:
        """The same order with nothing held back; None where that does not place the same work."""
        turns = [turn._replace(not_before=0) for turn in self.turns]
        rows = self._rows(place_in_turns(self.left.instance, self.pinned, turns))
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
        urgent: Sequence[Entry] = []
        if not material_shortages(instance):
            try:
                urgent = safe_start(instance, self.pinned, may_exceed_waits=True)
            except NoRoom:
                bound = set(
                    Precedence(instance).with_ancestors(bound_steps(instance, with_waits=False))
                )
                urgent = [at for turn in self.turns for at in turn.entries if at[:2] in bound]
        turns = [*(Turn((entry,)) for entry in urgent), *self.turns]
        other = place_in_turns(instance, self.pinned, turns) if urgent else outcome
        if len(other.stuck) >= len(outcome.stuck):
            return outcome
        self.turns = turns
        return other

    def _rows(self, outcome: Outcome) -> dict[Key, Row]:
        rows = {(row := self.left.row(run)).key: row for run in outcome.placements.values()}
        for key, setup in self.setups.items():
            if key in rows and rows[key].machine == setup.row.machine:
                uses = joined([*setup.row.uses, *rows[key].uses])
                rows[key] = rows[key]._replace(setup_start=setup.row.setup_start, uses=uses)
        return rows


def old_turns(left: Index, previous: Mapping[Key, Row], first: Collection[Key] = ()) -> list[Turn]:
    """Precedence is kept throughout. `first` must include all that precedes any of it."""
    precedence = Precedence(left.instance)
    unfixed = [step for key, step in left.steps.items() if not left.operation(key).fixed]
    ranks: dict[tuple[int, int], tuple[int, ...]] = {}
    moved = set()
    for step in precedence.with_ancestors(unfixed):
        key = left.key(*step)
        own = (key not in first, *_time_order(left, key, previous.get(key)))
        ranks[step] = max([own, *(ranks[at] for at in precedence.sources(step) if at in ranks)])
        if ranks[step] != own:
            moved.add(step)
    loads: dict[object, list[Entry]] = {}
    starts: dict[object, int] = {}
    for step in sorted(ranks, key=ranks.__getitem__):
        row = previous.get(left.key(*step))
        option = left.placement(row).option if row else NONE
        place: object = step
        if row and option != NONE and step not in moved and row.end > row.start:
            is_oven = left.machine(row.machine).batch_capacity
            place = (row.machine, ranks[step]) if is_oven else step
        loads.setdefault(place, []).append((*step, None if option == NONE else option))
        starts[place] = row.start if row and not left.operation(row.key).pin else 0
    return [Turn(tuple(load), starts[place]) for place, load in loads.items()]


def _keep_people(left: Index, previous: Mapping[Key, Row]) -> None:
    """Whoever the old plan had at an operation is asked first."""
    for key, row in previous.items():
        if key not in left.steps or not any(use.group for use in row.uses):
            continue
        held = {left.resources.get(use.resource) for use in row.uses}
        operation = left.operation(key)
        position = option_position(operation, left.machines.get(row.machine, -1), row.option)
        if position >= 0 and len(operation.options[position].demands) == 1:
            option = operation.options[position]
            members = sorted(option.demands[0].members, key=lambda member: member not in held)
            demands = (option.demands[0]._replace(members=tuple(members)),)
            operation.options = list(operation.options)
            operation.options[position] = option._replace(demands=demands)


def _time_order(left: Index, key: Key, row: Row | None) -> tuple[int, ...]:
    operation = left.operation(key)
    if operation.pin and (row is None or row.start < operation.pin.start):
        return operation.pin.start, FOREVER, 0
    if row is None:
        return FOREVER, FOREVER, 0
    # Of an open job's zero-length steps at one instant, the one with a wait comes last.
    waits = row.start == row.end and left.job(key[0]).is_open
    return row.start, row.end, operation.wait_after if waits else 0

"""Places work in a given order. Where a wait is too long, it goes back and delays what waits."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from shoploom.domain.model import Instance, Placement, Step
from shoploom.domain.placement.planner import Planner
from shoploom.domain.placement.shop import SOONEST, Choice
from shoploom.domain.ticks import FOREVER

# The same push, so many times over, is getting nowhere: from then on its size doubles.
_PATIENCE = 16


class Turn(NamedTuple):
    choices: tuple[Choice, ...]
    """One operation, or all of an oven load."""
    not_before: int = 0
    or_any: bool = False
    """Whether, if that fails, each operation may go alone wherever it ends soonest."""


class Outcome(NamedTuple):
    placements: dict[Step, Placement]
    stuck: list[Step]
    """What has no place, and all that depends on it."""
    released: set[Step]
    exceeded: dict[Step, int]
    """By how much each `max_wait_after` that could not be kept is exceeded."""


def place_in_order(instance: Instance, turns: Sequence[Turn]) -> Outcome:
    """The order must keep precedence. Releasing a pin frees its time, so all is placed anew."""
    released: set[Step] = set()
    while True:
        planner = Planner(instance, released)
        stuck = follow(planner, turns)
        runs = planner.placements()
        late = {step for step in planner.pins if not planner.is_in_time(runs[step])}
        if not late:
            released.update(planner.broken_pins)
            return Outcome(runs, stuck, released, exceeded_waits(planner, planner.runs))
        released |= late


def follow(planner: Planner, turns: Sequence[Turn]) -> list[Step]:
    """Appends each turn, but for work that is placed already. Gives what has no place."""
    return _Follower(planner, turns).run()


def exceeded_waits(planner: Planner, steps: Iterable[Step]) -> dict[Step, int]:
    return {step: by for step in steps if (by := _excess(planner, step)) > 0}


def _excess(planner: Planner, step: Step) -> int:
    longest = planner.operation(step).max_wait_after
    if longest == FOREVER:
        return 0
    run, following = planner.runs.get(step), planner.runs.get((step[0], step[1] + 1))
    return following.start - run.end - longest if run and following else 0


class _Follower:
    def __init__(self, planner: Planner, turns: Sequence[Turn]) -> None:
        self.planner, self.turns = planner, turns
        self.marks = [0] * len(turns)
        self.least_ends = [0] * len(turns)
        self.turn_of: dict[Step, int] = {}
        self.stuck: dict[int, list[Step]] = {}
        self.waived: set[int] = set()
        """Turns before which a wait cannot be kept."""

    def run(self) -> list[Step]:
        for index in range(len(self.turns)):
            if stuck := self._place(index):
                self.stuck[index] = stuck
            if self._push_for(index) is not None:
                self._keep_waits(index)
        return [step for steps in self.stuck.values() for step in steps]

    def _keep_waits(self, last: int) -> None:
        """Pushes earlier turns until the waits up to this one hold, or else puts all back."""
        before: dict[int, int] = {}
        if self._push_until_kept(last, before):
            return
        self.waived.add(last)
        for index, least_end in before.items():
            self.least_ends[index] = least_end
        self.planner.undo(self.marks[min(before, default=last)])
        for index in range(min(before, default=last), last + 1):
            self._place(index)

    def _push_until_kept(self, last: int, before: dict[int, int]) -> bool:
        planner, staffing = self.planner, self.planner.staffing
        ends = [run.end for run in planner.since(self.marks[last])]
        for lane in planner.lanes:
            ends += [lane.front.free_at, *(each.end for each in lane.reservations[-1:])]
        settled_at = max(staffing.settled_at, *(end for end in ends if end < FOREVER))
        give_up_at = settled_at + staffing.look_ahead
        repeats: Counter[tuple[int, int]] = Counter()
        index, first_mark = last, planner.mark()
        while True:
            if push := self._push_for(index):
                index, end, by = push
                if (mark := self.marks[index]) < first_mark:
                    drawn_in = planner.since(mark)[: first_mark - mark]
                    settled_at = max(settled_at, end + by, *(run.end for run in drawn_in))
                    first_mark = mark
                elif self._is_all_after(first_mark, settled_at + staffing.period):
                    return False
                repeats[index, by] += 1
                if (doublings := repeats[index, by] - _PATIENCE) > 0:
                    if end > give_up_at:
                        return False
                    by = max(by, min(by << doublings, give_up_at + 1 - end))
                before.setdefault(index, self.least_ends[index])
                self.least_ends[index] = end + by
                planner.undo(self.marks[index])
            elif index == last:
                return True
            else:
                index += 1
            if self._place(index) != self.stuck.get(index, []):
                return False

    def _is_all_after(self, mark: int, time: int) -> bool:
        """Work that has been pushed through a whole ordinary week will meet nothing new."""
        return all(run.setup_start > time for run in self.planner.since(mark))

    def _push_for(self, index: int) -> tuple[int, int, int] | None:
        """A turn that ends too early for this one, its end, and by how much."""
        for job, operation, _ in () if index in self.waived else self.turns[index].choices:
            if self.turn_of.get((job, operation)) != index:
                continue
            # The one after it can be placed already only if it is pinned or fixed.
            for step in ((job, operation - 1), (job, operation)):
                if step not in self.turn_of or self.turn_of.get((job, step[1] + 1), 0) > index:
                    continue
                if (by := _excess(self.planner, step)) > 0:
                    return self.turn_of[step], self.planner.runs[step].end, by
        return None

    def _place(self, index: int) -> list[Step]:
        planner, turn = self.planner, self.turns[index]
        self.marks[index] = planner.mark()
        bounds = turn.not_before, self.least_ends[index]
        left = [choice for choice in turn.choices if choice[:2] not in planner.runs]
        load = [choice for choice in left if self._is_next(choice[:2])]
        has_options = all(choice.option != SOONEST for choice in load)
        if load and has_options and (runs := planner.probe(load, *bounds)):
            planner.append(runs)
        elif turn.or_any or not has_options:
            for choice in load:
                planner.append(planner.soonest(*choice[:2], *bounds) or [])
        self.turn_of.update({run[:2]: index for run in planner.since(self.marks[index])})
        return [choice[:2] for choice in left if choice[:2] not in planner.runs]

    def _is_next(self, step: Step) -> bool:
        return all(source in self.planner.runs for source in self.planner.precedence.sources(step))

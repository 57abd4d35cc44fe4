"""Finds room for work that cannot be put off for ever, because its machines run out of time.

All other work fits however late it comes, so a plan that begins with this order is complete.
"""

import heapq
import random
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from functools import cache

from shoploom.domain.model import Instance, Placement
from shoploom.domain.rules import jobs_in_order
from shoploom.domain.ticks import FOREVER
from shoploom.domain.trial import Trial
from shoploom.domain.working_time import working_times
from shoploom.schemas.errors import Fault, InvalidInput

Step = tuple[int, int]
"""A job and one of its operations, by position."""
Priority = Callable[[Step, Trial], tuple[float, ...]]

# Counted in probes and not in seconds, so that a request always gets the same answer.
_PROBES_FOR_RULES = 500_000
_PROBES_FOR_RESTARTS = 30_000
_PROBES_FOR_FULL_SEARCH = 60_000
_MOST_STEPS_FOR_FULL_SEARCH = 24
_RESTARTS_PER_STEP = 10


class NoRoom(InvalidInput):
    """No order was found in which this operation is done in time."""

    def __init__(self, instance: Instance, job: int, operation: int) -> None:
        options = instance.jobs[job].operations[operation].options
        machines = ", ".join(f"'{instance.machines[option.machine].id}'" for option in options[:8])
        self.job, self.operation = job, operation
        self.reason = (
            f"its machines ({machines}) are out for good, or have no stretch long enough left, "
            "before it can be done; no order was found that fits it in with the work that "
            "precedes it and the work that competes for that time"
        )
        super().__init__([operation_fault(instance, job, operation, f"{self.reason}.")])


def operation_fault(
    instance: Instance, job: int, operation: int, text: str, field: str = ""
) -> Fault:
    owner = instance.jobs[job]
    message = f"Job '{owner.id}', operation '{owner.operations[operation].id}': {text}"
    return Fault(f"/jobs/{job}/operations/{operation}{field}", message)


def safe_start(instance: Instance) -> list[tuple[int, int, int]]:
    """(job, operation, machine) for the work with a deadline and all that must precede it.

    The floor's pins must hold. Raises NoRoom if no order is found.
    """
    bound = list(deadline_bound(instance))
    if not bound:
        return []
    search = _Search(instance, bound)
    runs = search.by_priorities() or search.in_full()
    if not runs:
        raise NoRoom(instance, *search.first_stuck[0])
    return [(run.job, run.operation, run.machine) for run in runs]


def deadline_bound(instance: Instance) -> Iterator[Step]:
    """The unpinned operations that none of their machines can take at just any later time."""
    lasting = [time.lasting_stretch for time in working_times(instance)]
    if all(stretch == FOREVER for stretch in lasting):
        return
    for index, job in enumerate(instance.jobs):
        for step, operation in enumerate(job.operations):
            for machine, work, *_ in operation.options:
                if (min(work, 1) if operation.pausable else work) <= lasting[machine]:
                    break
            else:
                if operation.pin is None:
                    yield index, step


def _latest_starts(instance: Instance, bound: list[Step]) -> dict[Step, int]:
    """A rough last moment to start, for the bound operations and all that precede them."""
    times = working_times(instance)
    last_chance = cache(lambda machine, unbroken: times[machine].last_chance(unbroken))
    deadlines: dict[Step, int] = {}
    for index, step in bound:
        operation = instance.jobs[index].operations[step]
        deadlines[index, step] = max(
            last_chance(option.machine, 1 if operation.pausable else option.work)
            for option in operation.options
        )
    latest: dict[Step, int] = {}
    needed_by = [FOREVER] * len(instance.jobs)
    for index in reversed(jobs_in_order(instance)):
        job, next_start = instance.jobs[index], needed_by[index]
        for step, operation in reversed(list(enumerate(job.operations))):
            end = needed_by[index] if job.is_open else next_start
            end = min(end, deadlines.get((index, step), FOREVER))
            if end < FOREVER and operation.pin is None:
                latest[index, step] = end - min(option.work for option in operation.options)
                next_start = min(next_start, latest[index, step])
        for other in job.after:
            needed_by[other] = min(needed_by[other], next_start)
    return latest


class _Search:
    def __init__(self, instance: Instance, bound: list[Step]) -> None:
        self.instance = instance
        self.empty = Trial(instance)
        self.latest = _latest_starts(instance, bound)
        self.steps_of: dict[int, list[Step]] = defaultdict(list)
        for step in sorted(self.latest):
            self.steps_of[step[0]].append(step)
        self.waits_for = {
            job: [other for other in instance.jobs[job].after if other in self.steps_of]
            for job in self.steps_of
        }
        self.followers: dict[int, list[int]] = defaultdict(list)
        for job, others in self.waits_for.items():
            for other in others:
                self.followers[other].append(job)
        self.probes = 0
        self.first_stuck: list[Step] = []

    def by_priorities(self) -> list[Placement] | None:
        """A few sensible rules, and then random ones while the budget lasts."""
        for priority in (self._least_slack, self._first_come, self._by_family, self._longest):
            for choose in (_ends_first, _shortest):
                if self.probes < _PROBES_FOR_RULES and (runs := self._greedy(priority, choose)):
                    return runs
        rng = random.Random(0)
        for _ in range(_RESTARTS_PER_STEP * len(self.latest)):
            if self.probes > _PROBES_FOR_RESTARTS:
                break
            if runs := self._greedy(lambda *_: (rng.random(),), _mostly_ends_first(rng)):
                return runs
        return None

    def in_full(self) -> list[Placement] | None:
        if len(self.latest) > _MOST_STEPS_FOR_FULL_SEARCH:
            return None
        self.probes = 0
        return self._extend(self.empty, frozenset(self.latest), set())

    def _least_slack(self, step: Step, trial: Trial) -> tuple[float, ...]:
        return (self.latest[step],)

    def _first_come(self, step: Step, trial: Trial) -> tuple[float, ...]:
        return max(trial.released_at(step[0]), trial.jobs[step[0]].leaves_at), self.latest[step]

    def _by_family(self, step: Step, trial: Trial) -> tuple[float, ...]:
        family = self.instance.jobs[step[0]].operations[step[1]].options[0].family
        return family, *self._first_come(step, trial)

    def _longest(self, step: Step, trial: Trial) -> tuple[float, ...]:
        options = self.instance.jobs[step[0]].operations[step[1]].options
        return len(options), -min(option.work for option in options)

    def _runs(self, trial: Trial, step: Step) -> list[Placement]:
        options = self.instance.jobs[step[0]].operations[step[1]].options
        self.probes += len(options)
        return [run for option in options if (run := trial.probe(*step, option))]

    def _greedy(
        self, priority: Priority, choose: Callable[[list[Placement]], Placement]
    ) -> list[Placement] | None:
        trial, placed = self.empty.fork(), []
        left = {job: len(steps) for job, steps in self.steps_of.items()}
        blockers = {job: len(others) for job, others in self.waits_for.items()}
        queue: list[tuple[tuple[float, ...], Step]] = []

        def offer(job: int) -> None:
            steps = self.steps_of[job]
            for step in steps if self.instance.jobs[job].is_open else [steps[-left[job]]]:
                heapq.heappush(queue, (priority(step, trial), step))

        for job in self.steps_of:
            if not blockers[job]:
                offer(job)
        while queue:
            _, step = heapq.heappop(queue)
            if not (runs := self._runs(trial, step)):
                self.first_stuck.append(step)
                return None
            placed.append(choose(runs))
            trial.append(placed[-1])
            left[job := step[0]] -= 1
            if left[job] and not self.instance.jobs[job].is_open:
                offer(job)
            for follower in () if left[job] else self.followers[job]:
                blockers[follower] -= 1
                if not blockers[follower]:
                    offer(follower)
        return placed

    def _extend(
        self, trial: Trial, left: frozenset[Step], seen: set[Hashable]
    ) -> list[Placement] | None:
        """Depth first through every order and choice of machine, while the budget lasts."""
        if not left:
            return []
        state = hash((left, trial.state()))
        if state in seen or self.probes > _PROBES_FOR_FULL_SEARCH:
            return None
        seen.add(state)
        choices = [self._runs(trial, step) for step in sorted(left) if self._is_next(step, left)]
        if not all(choices):
            return None
        for run in sorted((run for runs in choices for run in runs), key=lambda run: run.start):
            branch = trial.fork()
            branch.append(run)
            self.probes += 1 + len(self.instance.jobs) // 100  # Copying a large floor is work too.
            rest = self._extend(branch, left - {(run.job, run.operation)}, seen)
            if rest is not None:
                return [run, *rest]
        return None

    def _is_next(self, step: Step, left: frozenset[Step]) -> bool:
        job, position = step
        if not self.instance.jobs[job].is_open and (job, position - 1) in left:
            return False
        return all(left.isdisjoint(self.steps_of[other]) for other in self.waits_for[job])


def _ends_first(runs: list[Placement]) -> Placement:
    return min(runs, key=lambda run: run.end)


def _shortest(runs: list[Placement]) -> Placement:
    return min(runs, key=lambda run: (run.end - run.setup_start, run.end))


def _mostly_ends_first(rng: random.Random) -> Callable[[list[Placement]], Placement]:
    return lambda runs: rng.choice(runs) if rng.random() < 0.3 else _ends_first(runs)

"""Right shift: each operation keeps its machine and turn, and starts no earlier than it did."""

from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from copy import copy

from shoploom.domain.model import Operation, Option, Placement
from shoploom.domain.pins import held_pins
from shoploom.domain.revision.model import Key, Slot
from shoploom.domain.revision.plant import Plant, is_full
from shoploom.domain.revision.remainder import Remainder
from shoploom.domain.rules import option_on, setup_time
from shoploom.domain.ticks import FOREVER
from shoploom.domain.trial import Trial


def old_order(plant: Plant, keys: Collection[Key], previous: Mapping[Key, Slot]) -> list[Key]:
    """By the old plan's times, with work that it lacks behind, and precedence kept throughout."""
    turns: dict[Key, tuple[int, ...]] = {}
    for key in (key for key in plant.steps if key in keys):
        own = plant.time_order(previous[key])[:-1] if key in previous else (FOREVER,)
        turns[key] = max([own, *(turns[each] for each in plant.predecessors(key) if each in turns)])
    return sorted(turns, key=turns.__getitem__)


class Shift:
    def __init__(self, remainder: Remainder, *, spares_closing: bool = False) -> None:
        """With `spares_closing`, a machine that will close gets only work that has no other."""
        self.spares_closing = spares_closing
        self.remainder, self.instance = remainder, remainder.instance
        self.trial = Trial(self.instance)
        self.pinned = [run for run, _ in held_pins(self.instance)]
        self.runs: dict[Key, Placement] = {}
        self.stuck: list[Key] = []
        """What no machine had room for when its turn came."""
        self._blocked: set[Key] = set()
        self._holds: dict[int, list[tuple[int, int]]] = defaultdict(list)
        """For each resource, the end and start of each use, in order."""
        for index, resource in enumerate(self.instance.resources):
            self._holds[index] = [(until, 0) for until in resource.held_until]

    def place_all(self, turns: Iterable[tuple[Key, str | None, int]]) -> None:
        """Each turn is an operation, its machine if it has one to keep, and its earliest start."""
        for key, machine, not_before in turns:
            job, step = self.remainder.steps[key]
            operation = self.instance.jobs[job].operations[step]
            if operation.pin or key in self.runs:
                continue
            if self._blocked and not self._blocked.isdisjoint(
                self.remainder.plant.predecessors(key)
            ):
                self._blocked.add(key)
                continue
            run = self._on_old_machine(job, step, machine, not_before)
            if run := run or self._soonest(job, step):
                self._append(key, operation, run)
            else:
                self.stuck.append(key)
                self._blocked.add(key)

    def slots(self) -> list[Slot]:
        """Pinned work included, with the setups that it needs after what now precedes it."""
        machines, slots = self.instance.machines, []
        families = [machine.family for machine in machines]
        for run in sorted([*self.runs.values(), *self.pinned], key=lambda run: run.start):
            operation = self.instance.jobs[run.job].operations[run.operation]
            family = option_on(operation, run.machine).family
            if run.end > run.start:
                setup = setup_time(machines[run.machine].setup, families[run.machine], family)
                run = run._replace(
                    setup_start=self.trial.times[run.machine].rewind(run.start, setup)
                )
                families[run.machine] = family
            slots.append(self.remainder.slot(run))
        return slots

    def _on_old_machine(
        self, job: int, step: int, machine: str | None, not_before: int
    ) -> Placement | None:
        if machine is None:
            return None
        operation = self.instance.jobs[job].operations[step]
        option = option_on(operation, self.remainder.plant.machine_index[machine])
        if option not in self._options(operation):
            return None
        operation.not_before = not_before
        run = self.trial.probe(job, step, option)
        if operation.needs and (run is None or run.start > not_before):
            run = self._between_other_uses(job, step, option) or run
        operation.not_before = 0
        return run

    def _between_other_uses(self, job: int, step: int, option: Option) -> Placement | None:
        """The run that resources would allow, though the trial, which only appends, does not.

        A long setup takes its unit before operations that start sooner, and so come first here.
        """
        trial = copy(self.trial)
        trial.held_until = [()] * len(self.instance.resources)
        run = trial.probe(job, step, option)
        if run is None:
            return None
        for need in self.instance.jobs[job].operations[step].needs:
            holds = self._holds[need]
            spans = [(a, b) for b, a in holds[bisect_right(holds, (run.setup_start, FOREVER)) :]]
            spans += [(pin.setup_from, pin.end) for pin in self.trial.resource_pins[need]]
            if is_full(spans, run.setup_start, run.end, self.instance.resources[need].units):
                return None
        return run

    def _soonest(self, job: int, step: int) -> Placement | None:
        options = self._options(self.instance.jobs[job].operations[step])
        runs = [run for option in options if (run := self.trial.probe(job, step, option))]
        return min(runs, key=lambda run: run.end, default=None)

    def _options(self, operation: Operation) -> list[Option]:
        if not self.spares_closing:
            return operation.options
        lasting = [
            option
            for option in operation.options
            if (min(option.work, 1) if operation.pausable else option.work)
            <= self.trial.times[option.machine].lasting_stretch
        ]
        return lasting or operation.options

    def _append(self, key: Key, operation: Operation, run: Placement) -> None:
        self.trial.append(run)
        self.runs[key] = run
        for need in operation.needs if run.end > run.start else ():
            insort(self._holds[need], (run.end, run.setup_start))

"""A shop as kind to some work as any order could make it. What fails here need not be searched."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain

from shoploom.domain.arcs import Arc
from shoploom.domain.model import Instance, Step
from shoploom.domain.placement import Choice, Planner
from shoploom.domain.placement.fitting import Task
from shoploom.domain.precedence import Precedence, pinned_steps
from shoploom.domain.safe_start.blocks import Block


class BestCase(Planner):
    """The `others` take no time and delay nothing, but leave machines set up as suits `blocks`."""

    def __init__(self, planner: Planner, blocks: Iterable[Block], others: Iterable[Block]) -> None:
        instance = planner.instance
        self._block_of = {step: block for block in blocks for step in block}
        self._families: dict[int, set[int]] = defaultdict(set)
        super().__init__(instance, set(pinned_steps(instance)).difference(planner.pins))
        # Only from here on, so that the pins are reserved as they really are.
        self.precedence = _ArcsFrom(instance, self._block_of)
        for step in chain.from_iterable(others):
            for option in self.operation(step).options:
                self._families[option.machine].add(option.family)

    def task(self, load: Sequence[Choice], previous_family: int) -> Task:
        task = super().task(load, previous_family)
        if task.machine not in self._families or self._follows_own_chain(load[0], task.machine):
            return task
        lane, family = self.lanes[task.machine], self.option(load[0]).family
        setups = (lane.setup(other, family) for other in self._families[task.machine])
        return task._replace(setup=min(task.setup, *setups))

    def _follows_own_chain(self, choice: Choice, machine: int) -> bool:
        """If so, no other work comes in between."""
        block = self._block_of[choice[:2]]
        runs = (run for run in self.since(0)[-len(block) :] if run[:2] in block)
        return any(run.machine == machine and run.end > run.start for run in runs)


class _ArcsFrom(Precedence):
    """Only the arcs from these steps, and from fixed work."""

    def __init__(self, instance: Instance, steps: Iterable[Step]) -> None:
        super().__init__(instance)
        self._steps = set(steps)

    def into(self, step: Step) -> Sequence[Arc]:
        jobs = self._instance.jobs
        return [
            arc
            for arc in super().into(step)
            if arc[:2] in self._steps or jobs[arc.source_job].operations[arc.source].fixed
        ]

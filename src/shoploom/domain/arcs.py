"""Every precedence of an instance as one kind of thing: an arc between two operations."""

from collections.abc import Container, Iterable, Iterator, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

from shoploom.domain.model import Instance, Job, Step
from shoploom.domain.ticks import FOREVER


class Arc(NamedTuple):
    source_job: int
    source: int
    target_job: int
    target: int
    lag: int = 0
    """The least time from the source's end to the target's start, transport aside."""
    is_transported: bool = True
    max_lag: int = FOREVER
    transfer_share: float = 1.0
    """Below 1, the lag holds for each transfer batch, and the two may overlap."""


def arcs(instance: Instance) -> Iterator[Arc]:
    """Those into one job come together. The order within an open job is a choice, and no arc."""
    for index in range(len(instance.jobs)):
        yield from arcs_into(instance, index)


def arcs_into(instance: Instance, index: int) -> Iterator[Arc]:
    jobs = instance.jobs
    job = jobs[index]
    if not (job.is_open or job.is_graph):
        for step, before in enumerate(job.operations[:-1]):
            lags = before.wait_after, True, before.max_wait_after, before.transfer_share
            yield Arc(index, step, index, step + 1, *lags)
    for other in job.after:
        for target in _first_steps(job, index):
            yield from _after_completion(instance, other, index, target, 0)
    for target, operation in enumerate(job.operations):
        for other, source, wait in operation.after:
            if source is None:
                yield from _after_completion(instance, other, index, target, wait)
            else:
                lag = jobs[other].operations[source].wait_after + wait
                yield Arc(other, source, index, target, lag)


def _after_completion(
    instance: Instance, other: int, index: int, target: int, wait: int
) -> Iterator[Arc]:
    for source in _last_steps(instance.jobs[other], other):
        yield Arc(other, source, index, target, wait, is_transported=False)


def _first_steps(job: Job, index: int) -> list[int]:
    """The operations that no other open one of the job must precede."""
    left = [step for step, operation in enumerate(job.operations) if operation.fixed is None]
    if not (job.is_open or job.is_graph):
        return left[:1]
    is_left = set(left)
    return [
        step
        for step in left
        if not any(
            link.job == index and link.operation in is_left for link in job.operations[step].after
        )
    ]


def _last_steps(job: Job, index: int) -> list[int]:
    """The operations with which the job may end. Reported work may end in any order."""
    steps = range(len(job.operations))
    if job.is_open or job.is_graph:
        followed = {
            link.operation
            for operation in job.operations
            for link in operation.after
            if link.job == index and operation.fixed is None
        }
        return [step for step in steps if step not in followed]
    followers = [*job.operations[1:], None]
    return [step for step in steps if (after := followers[step]) is None or after.fixed]


class Precedence:
    """A job's arcs are listed when it is first asked about."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._into: dict[int, dict[int, list[Arc]]] = {}

    def into(self, step: Step) -> Sequence[Arc]:
        job, operation = step
        if job not in self._into:
            by_target = self._into[job] = {}
            for arc in arcs_into(self._instance, job):
                by_target.setdefault(arc.target, []).append(arc)
        return self._into[job].get(operation, ())

    def sources(self, step: Step) -> Iterator[Step]:
        return ((arc.source_job, arc.source) for arc in self.into(step))

    def with_ancestors(self, steps: Iterable[Step], known: Container[Step] = ()) -> list[Step]:
        """These and all unfixed work that must precede them, each later than its predecessors.

        What is `known` is left out, and so is what only precedes that.
        """
        jobs = self._instance.jobs
        seen: set[Step] = set()
        order: list[Step] = []
        for root in steps:
            path = [] if root in seen or root in known else [(root, self.sources(root))]
            seen.add(root)
            while path:
                source = next(path[-1][1], None)
                if source is None:
                    order.append(path.pop()[0])
                elif not (
                    source in seen or source in known or jobs[source[0]].operations[source[1]].fixed
                ):
                    seen.add(source)
                    path.append((source, self.sources(source)))
        return order


def jobs_in_order(instance: Instance) -> list[int]:
    """Every job, each later than those in its `after`."""
    if not any(job.after for job in instance.jobs):
        return list(range(len(instance.jobs)))
    waits_for = {index: job.after for index, job in enumerate(instance.jobs)}
    return list(TopologicalSorter(waits_for).static_order())

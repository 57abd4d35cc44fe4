"""Every precedence of an instance as one kind of thing: an arc between two operations."""

from collections.abc import Iterator
from typing import NamedTuple

from shoploom.domain.model import Instance, Job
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

"""Warnings about fields that have no effect where they stand."""

from collections.abc import Iterator

from shoploom.domain.model import Instance
from shoploom.schemas.problem import Job, Operation, Problem


def waits_that_delay_nothing(instance: Instance) -> Iterator[str]:
    """A job is complete at its last end, whatever `wait_after` follows that."""
    followers: dict[int, str] = {}
    for job in instance.jobs:
        links = [link for operation in job.operations for link in operation.after]
        waits = [
            *job.after,
            *(link.job for link in links if link.operation is None and not link.wait),
        ]
        advised = {link.job for link in links if link.operation is not None}
        for other in waits:
            if other not in advised:
                followers.setdefault(other, job.id)
    for index, follower in sorted(followers.items()):
        job = instance.jobs[index]
        followed = {link[:2] for operation in job.operations for link in operation.after}
        steps = range(len(job.operations))
        last = (
            [at for at in steps if (index, at) not in followed]
            if job.is_open or job.is_graph
            else steps[-1:]
        )
        for operation in (job.operations[at] for at in last if job.operations[at].wait_after):
            link_text = f'{{"job": "{job.id}", "operation": "{operation.id}"}}'
            yield (
                f"Job '{job.id}', operation '{operation.id}': a `wait_after` on a job's last "
                f"operation does not delay the jobs `after` it, such as '{follower}'. To make that "
                f"job wait, give its first operation the link `after`: [{link_text}]."
            )


def idle_fields(problem: Problem) -> Iterator[str]:
    for machine in problem.machines:
        if machine.unlimited and machine.setup:
            yield f"Machine '{machine.id}' is `unlimited`, so its `setup` is ignored."
    ovens: set[tuple[str | None, str | None]] = set()
    for machine in (machine for machine in problem.machines if machine.batch):
        ovens |= {(machine.id, None), (None, machine.work_center)}
    for job in problem.jobs:
        if (
            job.routing == "graph"
            and len(job.operations) > 1
            and not any(each.after for each in job.operations)
        ):
            yield f"Job '{job.id}' is a graph with no `after`, so all of it may run at once."
        for step, operation in enumerate(job.operations, 1):
            for text in _in_operation(operation, job, ovens):
                yield f"Job '{job.id}', operation '{operation.id or step}': {text}."


def _in_operation(
    operation: Operation, job: Job, ovens: set[tuple[str | None, str | None]]
) -> Iterator[str]:
    if operation is job.operations[-1]:
        for field in ("max_wait_after", "transfer_batch"):
            if getattr(operation, field) is not None:
                yield f"`{field}` has no effect, since no operation of the job follows"
    for option in operation.options:
        if option.cycle_size and not option.per_unit:
            yield "`cycle_size` has no effect without `per_unit`, the time of one cycle"
        if option.max_duration is not None and (option.machine, option.work_center) not in ovens:
            yield "`max_duration` has no effect on a machine without `batch`"
    for row in operation.consumes:
        if not (row.quantity or row.per_unit):
            yield f"it consumes nothing of '{row.material}', with no `quantity` or `per_unit`"

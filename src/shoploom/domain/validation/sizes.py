"""The limits on a problem's size, each checked before the work that it guards."""

from collections.abc import Iterator
from typing import Any

from shoploom.schemas.errors import Fault
from shoploom.schemas.limits import Limits
from shoploom.schemas.problem import Need, Problem


def over_limit(pointer: str, what: str, amount: float, limit: float) -> Iterator[Fault]:
    if amount > limit:
        yield Fault(pointer, f"{what}: {amount:.15g} is over the limit of {limit:.15g}.")


def raw_size_faults(data: Any, limits: Limits) -> Iterator[Fault]:
    """Counts in the JSON data itself, before any model is built."""
    jobs, machines = _array(data, "jobs"), _array(data, "machines")
    yield from over_limit("/machines", "Too many machines", len(machines), limits.machines)
    operations = sum(len(_array(job, "operations")) or 1 for job in jobs)
    yield from over_limit("/jobs", "Too many operations", operations, limits.operations)
    if operations <= limits.operations:
        steps = (step for job in jobs for step in _array(job, "operations"))
        options = sum(len(_array(step, "options")) for step in steps)
        yield from over_limit("/jobs", "Too many options", options, limits.options)


def size_faults(problem: Problem, limits: Limits) -> Iterator[Fault]:
    """Counts what resolving the problem would build."""
    members = {name: len(machines) for name, machines in problem.work_centers().items()}
    operations = [operation for job in problem.jobs for operation in job.operations]
    stated = [option for operation in operations for option in operation.options]
    families = {job.family for job in problem.jobs}
    families.update([each.family for each in operations], [each.family for each in stated])
    options = (
        sum([members.get(each.work_center or "", 1) for each in stated]) if members else len(stated)
    )
    for setup in (machine.setup for machine in problem.machines if machine.setup):
        families.update(setup.to_family, [setup.initial_family])
        families.update(name for row in setup.between for name in (row.from_, row.to))
    what = "Too many options, with work centres expanded"
    yield from over_limit("/jobs", what, options, limits.options)
    yield from over_limit("/jobs", "Too many families", len(families - {None}), limits.families)
    yield from over_limit("/jobs", "Too many links in `after`", _links(problem), limits.links)
    if problem.resources and options <= limits.options:
        what = "Too many needs, with work centres and groups expanded"
        yield from over_limit("/jobs", what, _needs(problem), limits.needs)


def _links(problem: Problem) -> int:
    """Waiting for a job counts as waiting for each of its operations."""
    sizes = {job.id: len(job.operations) for job in problem.jobs}
    count = 0
    for job in problem.jobs:
        links = [link for operation in job.operations for link in operation.after]
        for link in links:
            count += 1 if link.operation else sizes.get(link.job or "", 1)
        if job.after:
            first = job.operations[: 1 if job.routing == "fixed" else None]
            first = [op for op in first if all(link.job not in (None, job.id) for link in op.after)]
            count += len(first) * sum(sizes.get(other, 1) for other in job.after)
    return count


def _needs(problem: Problem) -> int:
    groups = {name: len(members) for name, members in problem.groups().items()}

    def size(needs: list[str | Need]) -> int:
        return sum(
            1 if isinstance(each, str) else groups.get(each.group or "", 1) for each in needs
        )

    own = {machine.id: size(machine.needs) for machine in problem.machines}
    centers = {
        name: (len(members), sum(own[problem.machines[each].id] for each in members))
        for name, members in problem.work_centers().items()
    }
    count = 0
    for operation in (operation for job in problem.jobs for operation in job.operations):
        shared = size(operation.needs)
        for option in operation.options:
            alone = 1, own.get(option.machine or "", 0)
            machines, theirs = centers.get(option.work_center or "", alone)
            count += theirs + machines * (shared + size(option.needs))
    return count


def _array(data: Any, field: str) -> list[Any]:
    value = data.get(field) if isinstance(data, dict) else None
    return value if isinstance(value, list) else []

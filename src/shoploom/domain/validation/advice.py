"""Warnings: what is allowed, but probably not what the planner meant or hopes for."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import islice

from shoploom.domain.model import Instance
from shoploom.gc_tuning import collector_paused
from shoploom.schemas import iso
from shoploom.schemas.problem import Job, Operation, Problem

_MOST_OF_A_KIND = 100


@collector_paused()
def warnings_about(problem: Problem, instance: Instance, hopeless: Iterator[str]) -> list[str]:
    kinds = (
        hopeless,
        twins(problem, instance),
        _unused(problem, instance),
        _idle_setups(instance),
        _idle_transport(problem),
        waits_that_delay_nothing(instance),
        idle_fields(problem),
        _forgotten_zone(problem),
    )
    warnings: list[str] = []
    for kind in kinds:
        warnings += islice(kind, _MOST_OF_A_KIND)
        if more := sum(1 for _ in kind):
            warnings.append(f"There are {more} more warnings like the last.")
    return warnings


def _unused(problem: Problem, instance: Instance) -> Iterator[str]:
    operations = [operation for job in instance.jobs for operation in job.operations]
    options = [option for operation in operations for option in operation.options]
    machines = {option.machine for option in options}
    for index, machine in enumerate(instance.machines):
        if index not in machines:
            yield f"No operation can run on machine '{machine.id}'."
    distinct = {id(option.demands): option.demands for option in options if option.demands}
    demands = [*distinct.values(), *(machine.demands for machine in instance.machines)]
    needed = {member for each in demands for demand in each for member in demand.members}
    for index, resource in enumerate(instance.resources):
        if index not in needed:
            yield f"No operation needs resource '{resource.id}'."
    consumed = {material for operation in operations for material, _ in operation.consumes}
    for index, material in enumerate(instance.materials):
        if index not in consumed:
            yield f"No operation consumes material '{material.id}'."
    named = {each.calendar for each in problem.machines} | {
        each.calendar for each in problem.resources
    }
    for calendar in problem.calendars:
        if calendar.id not in named:
            yield f"No machine or resource names calendar '{calendar.id}', so it has no effect."
        elif not calendar.shifts:
            yield f"Calendar '{calendar.id}' has no shifts, so only its overtime is worked."


def _idle_setups(instance: Instance) -> Iterator[str]:
    rules = [machine.setup for machine in instance.machines]
    if not any(rule.has_times for rule in rules):
        return
    operations = (operation for job in instance.jobs for operation in job.operations)
    used = {option.family for operation in operations for option in operation.options}
    if max(used) < 0:
        yield "Machines have setup times, but no operation has a `family`, so none applies."
        return
    targets = {family for rule in rules for family in rule.to_family}
    targets.update(family for rule in rules for _, family in rule.between)
    for family in sorted(targets - used):
        yield f"Setup times lead to family '{instance.families[family]}', which no operation has."


def _idle_transport(problem: Problem) -> Iterator[str]:
    for row in problem.transport.between if problem.transport else []:
        if row.from_ == row.to and row.duration:
            yield f"Transport from machine '{row.to}' to itself is ignored: it takes no time."


def _forgotten_zone(problem: Problem) -> Iterator[str]:
    start = iso.moment(problem.start) if problem.start else None
    has_offset = isinstance(start, datetime) and bool(start.utcoffset())
    if has_offset and problem.calendars and "timezone" not in problem.model_fields_set:
        yield "The `start` has an offset but there is no `timezone`, so shifts are read as UTC."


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


_PART = re.compile(r"[0-9]+|[^\W\d_]")
_MOST_LISTED = 20


def twins(problem: Problem, instance: Instance) -> Iterator[str]:
    kinds: dict[str, Iterable[str]] = {
        "jobs": (job.id for job in problem.jobs),
        "machines": (machine.id for machine in problem.machines),
        "work centres": problem.work_centers(),
        "families": instance.families,
        "resources": (resource.id for resource in problem.resources),
        "groups": problem.groups(),
        "materials": (material.id for material in problem.materials),
    }
    for kind, names in kinds.items():
        by_spelling = defaultdict(list)
        for name in names:
            by_spelling[_spelling(name)].append(name)
        if alike := [name for group in by_spelling.values() if len(group) > 1 for name in group]:
            shown = ", ".join(repr(name[:60]) for name in alike[:_MOST_LISTED])
            more = f" and {len(alike) - _MOST_LISTED} more" if len(alike) > _MOST_LISTED else ""
            yield f"These are different {kind}, though spelled alike: {shown}{more}."


def _spelling(name: str) -> tuple[str, ...]:
    """Numbers stay apart, so that 1-11 is not 11-1."""
    parts = _PART.findall(unicodedata.normalize("NFKC", name).casefold())
    return tuple(part.lstrip("0") for part in parts) or (name,)

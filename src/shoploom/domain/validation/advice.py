"""Warnings: what is allowed, but probably not what the planner meant or hopes for."""

from collections.abc import Iterator
from datetime import datetime
from itertools import islice

from shoploom.domain.model import NO_FAMILY, Instance
from shoploom.domain.validation.idle_fields import idle_fields, waits_that_delay_nothing
from shoploom.domain.validation.twins import twins
from shoploom.gc_tuning import collector_paused
from shoploom.schemas import iso
from shoploom.schemas.problem import Problem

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
    if used == {NO_FAMILY}:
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

"""A tiny problem's JSON, read afresh. Times are whole hours from midnight UTC; shifts are daily."""

from typing import NamedTuple

PARTS = 2
"""Amounts are counted in halves."""


def parts(amount):
    assert amount * PARTS == int(amount * PARTS)
    return int(amount * PARTS)


class Mode(NamedTuple):
    position: int
    machine: dict
    work: int
    family: str | None
    option: dict


def modes(problem, job, operation):
    options, quantity = operation["options"], job.get("quantity", 1)
    named = {option.get("machine") for option in options}
    for position, option in enumerate(options):
        cycles = -(-quantity // option.get("cycle_size", 1))
        work = option.get("duration", 0) + option.get("per_unit", 0) * cycles
        family = option.get("family") or operation.get("family") or job.get("family")
        for machine in problem["machines"]:
            in_center = option.get("work_center", 0) == machine.get("work_center")
            if option.get("machine") == machine["id"] or (in_center and machine["id"] not in named):
                yield Mode(position, machine, work, family, option)


def needs_of(owner):
    for need in owner.get("needs", ()):
        stated = {"resource": need} if isinstance(need, str) else need
        yield {"amount": 1, "during": "all", **stated}


def members(problem, need):
    return [
        resource
        for resource in problem["resources"]
        if resource["id"] == need.get("resource") or need.get("group") in resource.get("groups", ())
    ]


def is_there(problem, owner, hour):
    """Whether a machine or a resource works in that hour."""
    for period in _downtime(owner, hour):
        if period.get("amount", float("inf")) >= owner.get("capacity", 1):
            return False
    if "calendar" not in owner:
        return True
    (calendar,) = (each for each in problem["calendars"] if each["id"] == owner["calendar"])
    shifts = [(int(shift["start"][:2]), int(shift["end"][:2])) for shift in calendar["shifts"]]
    return any((hour - start) % 24 < ((end - start) % 24 or 24) for start, end in shifts)


def room(problem, resource, hour):
    """How much of it can be held. A tool stays held through its downtime."""
    capacity = resource.get("capacity", 1)
    if "calendar" in resource and not is_there(problem, resource, hour):
        return 0
    away = [period.get("amount", capacity) for period in _downtime(resource, hour)]
    return max(0, parts(capacity - sum(amount for amount in away if amount < capacity)))


def changeover(machine, previous, family):
    """Its time and its cost."""
    setup = machine.get("setup", {})
    for row in setup.get("between", ()):
        if (row["from"], row["to"]) == (previous, family):
            return row["duration"], row.get("cost", 0)
    if family in (None, previous):
        return 0, 0
    return setup.get("to_family", {}).get(family, setup.get("default", 0)), 0


def transport(problem, origin, destination):
    if origin is destination:
        return 0
    table = problem.get("transport", {})
    for row in table.get("between", ()):
        if (row["from"], row["to"]) == (origin["id"], destination["id"]):
            return row["duration"]
    return table.get("default", 0)


def _downtime(owner, hour):
    periods = owner.get("downtime", ())
    return [period for period in periods if period["start"] <= hour < period.get("end", hour + 1)]

"""Short ways to write the tiny problems of the format's tests."""

import pytest

from shoploom.schemas.errors import InvalidInput
from shoploom.schemas.limits import Limits
from shoploom.schemas.problem import WEEKDAYS
from shoploom.solver.accepting import validate_request

THURSDAY = "2027-03-04T08:00"
OFFICE = {
    "id": "office",
    "shifts": [
        {"days": list(WEEKDAYS[:5]), "start": "08:00", "end": "12:00"},
        {"days": list(WEEKDAYS[:5]), "start": "13:00", "end": "17:00"},
    ],
}


def op(machine, duration, *, pin=None, **fields):
    operation = {"options": [{"machine": machine, "duration": duration}], **fields}
    return operation if pin is None else {**operation, "pin": {"machine": machine, "start": pin}}


def job(name, *operations, **fields):
    return {"id": name, "operations": list(operations), **fields}


def shop(*jobs, saw=(), mill=(), **fields):
    """Two machines, `saw` and `mill`, with any further fields given for each."""
    machines = [{"id": "saw", **dict(saw)}, {"id": "mill", **dict(mill)}]
    return {"machines": machines, "jobs": list(jobs), **fields}


def office_shop(*jobs, saw=(), **fields):
    """In hours from Thursday 08:00, with the saw on office hours."""
    fields = {"start": THURSDAY, "time_unit": "hour", "calendars": [OFFICE], **fields}
    return shop(*jobs, saw={"calendar": "office", **dict(saw)}, **fields)


def daily(start, end, name="daily", **fields):
    return {"id": name, "shifts": [{"days": list(WEEKDAYS), "start": start, "end": end}], **fields}


def row(job, operation, machine, start, end, setup_start=None):
    times = {"setup_start": setup_start, "start": start, "end": end}
    return {"job": job, "operation": str(operation), "machine": machine, **times}


def refusal(problem, limits=None, **request):
    """The message at each pointer, for a request that must be refused."""
    with pytest.raises(InvalidInput) as caught:
        validate_request({"problem": problem, **request}, limits or Limits())
    return {fault.pointer: fault.message for fault in caught.value.faults}

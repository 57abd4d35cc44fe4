"""Small shops, events and chains of revisions, written briefly."""

import json
from datetime import UTC, datetime

import pytest

from shoploom.schemas.errors import InvalidInput
from shoploom.schemas.limits import Limits
from shoploom.schemas.schedule import Schedule
from shoploom.solver.accepting import accept_solve, load_request, revise, validate_request
from shoploom.solver.reschedule import repair
from shoploom.solver.solve import solve

QUICK = {"iterations": 300, "seed": 1, "threads": 1}
PRESENT = datetime(2027, 3, 1, 9, 30, tzinfo=UTC)


def step(pin=None, **fields):
    """Capitalised keywords are machines, with the duration on each."""
    machines = [name for name in fields if name[0].isupper()]
    options = [{"machine": name, "duration": fields.pop(name)} for name in machines]
    return {"options": options, **fields} | (
        {"pin": {"machine": pin[0], "start": pin[1]}} if pin else {}
    )


def job(name, *operations, **fields):
    return {"id": name, "operations": list(operations), **fields}


def shop(*jobs, machines="AB", setup=None, **fields):
    listed = [{"id": name, "setup": setup} for name in machines]
    return {"machines": listed, "jobs": list(jobs), **fields}


def down(machine, **fields):
    return {"type": "machine_down", "machine": machine, **fields}


def up(machine, **fields):
    return {"type": "machine_up", "machine": machine, **fields}


def added(*arguments, **fields):
    return {"type": "job_added", "job": job(*arguments, **fields)}


def cancelled(name):
    return {"type": "job_cancelled", "job": name}


def changed(name, **fields):
    return {"type": "job_changed", "job": name, **fields}


def progress(name, state, **fields):
    """`name` is a job's id and an operation's: "J.2"."""
    names = dict(zip(("job", "operation"), name.split("."), strict=True))
    return {"type": "operation_progress", **names, "state": state, **fields}


def event(kind, name=None, **fields):
    """`name` is a job's id, with an operation's if it has a dot."""
    names = dict(zip(("job", "operation"), name.split("."), strict=False)) if name else {}
    return {"type": kind, **names, **fields}


def as_data(model):
    return json.loads(model.model_dump_json(by_alias=True, exclude_unset=True))


class Link:
    """A solve or a revision, with its schedule."""

    def __init__(self, request, schedule):
        self.request, self.schedule = request, schedule

    @classmethod
    def solved(cls, problem, **fields):
        request = validate_request({"problem": problem, "solver": QUICK, **fields}).request
        return cls(request, solve(request).best.schedule)

    @classmethod
    def at_work(cls, problem, now, *events, **fields):
        """A first plan for a floor with work in progress."""
        data = {"problem": problem, "now": now, "events": list(events), "solver": QUICK, **fields}
        return cls.repaired(load_request(as_data(accept_solve(data, Limits(), at=PRESENT).request)))

    @classmethod
    def repaired(cls, revision):
        schedule = json.loads(json.dumps(repair(revision).best.schedule))
        Schedule.model_validate(schedule)
        link = cls(revision, schedule)
        assert "discarded" not in link.warnings, link.warnings
        return link

    @classmethod
    def planned(cls, problem, rows, **fields):
        """`rows` maps "J.1" to (machine, start, end), or to (machine, setup start, start, end)."""
        operations = [
            dict(zip(("job", "operation"), name.split("."), strict=True))
            | {"machine": machine, "setup_start": times[0], "start": times[-2], "end": times[-1]}
            for name, (machine, *times) in rows.items()
        ]
        request = validate_request({"problem": problem, **fields}).request
        return cls(request, {"operations": operations})

    def revision(self, now, *events, **fields):
        """As a worker would read it from the store."""
        call = {"now": now, "events": list(events), "solver": QUICK, **fields}
        revision = revise(self.request, self.schedule, call, Limits(), at=PRESENT)
        return load_request(as_data(revision))

    def then(self, now, *events, **fields):
        return Link.repaired(self.revision(now, *events, **fields))

    @property
    def rows(self):
        return {f"{row['job']}.{row['operation']}": row for row in self.schedule["operations"]}

    @property
    def problem(self):
        return as_data(self.request.problem)

    def at(self, name):
        row = self.rows[name]
        return row["machine"], row["start"], row["end"], row["state"]

    def listed(self, field):
        return [f"{entry['job']}.{entry['operation']}" for entry in self.schedule[field]]

    @property
    def warnings(self):
        return " ".join(warning["message"] for warning in self.schedule["warnings"])

    @property
    def past(self):
        """What has begun, up to `now`."""
        now = self.request.now
        return {
            f"{row.job}.{row.operation}": (row.machine, row.start, min(row.end, now), state, left)
            for row, state, left, _ in self.request.history
        }

    def echo(self, *fields):
        """Events that repeat each row's state, and these of its fields."""
        return [
            progress(name, row["state"], **{field: row[field] for field in fields})
            for name, row in self.rows.items()
        ]


def refusal(parent, now, *events, **fields):
    with pytest.raises(InvalidInput) as caught:
        parent.revision(now, *events, **fields)
    return {fault.pointer: fault.message for fault in caught.value.faults}

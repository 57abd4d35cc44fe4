"""Small shops, events and chains of revisions, written briefly."""

import json
from datetime import UTC, datetime

from shoploom.domain.revision import Revision, revise
from shoploom.domain.validation import validate_request
from shoploom.schemas.limits import Limits
from shoploom.schemas.schedule import Schedule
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
        return Revision.model_validate(as_data(revision))

    def then(self, now, *events, **fields):
        revision = self.revision(now, *events, **fields)
        schedule = json.loads(json.dumps(repair(revision).best.schedule))
        Schedule.model_validate(schedule)
        return Link(revision, schedule)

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

"""Short ways to run an algorithm on a problem."""

import json
from functools import partial
from importlib.resources import files

import numpy as np

from shoploom.solver.accepting import validate_request
from shoploom.solver.construct.builder import PlanBuilder
from shoploom.solver.feasibility.pins import pinned_rows
from shoploom.solver.feasibility.safe_start import safe_start
from shoploom.solver.solve import solve


def either(**durations):
    """An operation that any of these machines can do."""
    return {"options": [{"machine": name, "duration": time} for name, time in durations.items()]}


def run(problem, algorithm, options=None, *, objective=None, monitor=None, **settings):
    """The result, whose schedule has passed the checker."""
    solver = {"algorithm": algorithm, "options": options, "seed": 1, "threads": 1, **settings}
    request = {"problem": problem, "objective": objective, "solver": solver}
    return solve(validate_request(request).request, monitor)


def rows_of(problem, algorithm="dispatch", **options):
    """Each operation's row, by its job and id, in order of start."""
    rows = run(problem, algorithm, options).best.schedule["operations"]
    return {(r["job"], r["operation"]): r for r in sorted(rows, key=lambda row: row["start"])}


def builder_of(problem, objective=None):
    accepted = validate_request({"problem": problem, "objective": objective})
    instance = accepted.instance
    pinned, levels = pinned_rows(instance), accepted.request.levels()
    order = partial(safe_start, instance, pinned)
    return PlanBuilder(instance, levels, pinned=pinned, safe_start=order)


def example(name):
    """One of the requests that the service offers."""
    return json.loads((files("shoploom.app") / "examples" / f"{name}.json").read_bytes())


def genes(*values):
    return np.array(values, np.int32)

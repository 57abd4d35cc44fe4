"""Everything that a task waits for whatever the order, and every date that it must meet, as arcs.

One more node, the outside, has time 0 as its end and nothing as its tail. An earliest start is an
arc from it, and a finish an arc to it. The longest path through the graph is then the makespan, or
the greatest lateness, plus a constant. A deadline's arc is as long as the time from the deadline
to the horizon, so a plan whose paths all end by the horizon meets every deadline.
"""

from typing import Any, NamedTuple

import numpy as np

from shoploom.solver.compiled.metrics import MAKESPAN, MAX_TARDINESS
from shoploom.solver.compiled.model import NO_DUE, ProblemData
from shoploom.solver.runtime.arrays import NONE, Indexes, Records, record, table
from shoploom.solver.search.tabu.scale import Scale

ARC = record(
    reals="share",
    indexes="source target lag site deadline tie_in tie_out",
    flags="is_transported holds_setup",
)
"""`site` is where the job is, if the source is the outside. `deadline` is NONE unless the arc
stands for one. A setup that waits for its job waits for each arc that `holds_setup`. `tie_in` and
`tie_out` are where the target and the source keep the arc."""


class Arcs(NamedTuple):
    arcs: Records
    """By target, so the finishes are last."""
    floors: Indexes
    """For each operation, the arc that holds its start back until its material is there."""
    base: int
    """The constant in every path's length. It keeps the arc of any deadline from being negative."""


def arcs_of(data: ProblemData, bookings: Records, scale: Scale) -> Arcs:
    ops = data.ops
    outside = len(ops) + len(bookings)
    booked = np.arange(len(ops), outside)
    deadlines = _deadlines(data, bookings, scale, outside)
    counts_lateness = data.goal.weights[MAX_TARDINESS] > data.goal.weights[MAKESPAN]
    base = int(scale.steps(scale.span)) if counts_lateness or len(deadlines) else 0
    held = np.flatnonzero((ops["not_before"] > 0) | (ops["end_use"] > ops["first_use"]))
    parts = [
        _arcs(outside, held, lag=scale.steps(ops["not_before"][held])),
        _arcs(outside, booked, lag=scale.steps_within(bookings["start"])),
        *_precedence(data, scale, outside),
        _finishes(data, scale, outside, base, counts_lateness),
        deadlines,
    ]
    arcs = np.concatenate(parts, dtype=ARC)
    by_target = np.argsort(arcs["target"], kind="stable")
    floors = np.full(len(ops), NONE, np.int32)
    floors[held] = np.searchsorted(arcs["target"][by_target], held)
    return Arcs(arcs[by_target], floors, base)


def _arcs(source: Any, target: Any, **columns: Any) -> Records:
    columns = {"share": 1.0, "site": NONE, "deadline": NONE, **columns}
    return table(ARC, np.broadcast(source, target).size, source=source, target=target, **columns)


def _precedence(data: ProblemData, scale: Scale, outside: int) -> list[Records]:
    ops, jobs = data.ops, data.jobs[data.ops["job"]]
    is_inner = data.arcs["source"] < len(ops)
    inner, anchored = data.arcs[is_inner & (data.arcs["lag"] >= 0)], data.arcs[~is_inner]
    anchors = data.anchors[anchored["source"] - len(ops)]
    implied = np.zeros(len(ops), np.int64)
    np.maximum.at(implied, inner["target"], ops["ready_at"][inner["source"]])
    released = np.flatnonzero(ops["ready_at"] > implied)
    visited = np.flatnonzero(ops["is_open"] & (jobs["site"] != NONE))
    parts = [
        _arcs(
            inner["source"],
            inner["target"],
            lag=scale.steps(inner["lag"]),
            share=inner["transfer_share"],
            is_transported=inner["is_transported"],
        ),
        _arcs(
            outside,
            anchored["target"],
            lag=scale.steps(anchors["end"] + anchored["lag"]),
            site=anchors["site"],
            is_transported=anchored["is_transported"],
        ),
        _arcs(
            outside,
            visited,
            lag=scale.steps(jobs["leaves_at"][visited]),
            site=jobs["site"][visited],
            is_transported=True,
        ),
        _arcs(outside, released, lag=scale.steps(ops["ready_at"][released])),
    ]
    for part in parts:
        part["holds_setup"] = True
    return parts


def _finishes(
    data: ProblemData, scale: Scale, outside: int, base: int, counts_lateness: bool
) -> Records:
    ops = data.ops
    due = data.jobs["due"][ops["job"]] if counts_lateness else np.zeros(len(ops), np.int64)
    is_due = counts_lateness & ops["is_last"] & (due < NO_DUE)
    lasts = np.flatnonzero(is_due | (ops["first_out"] == ops["end_out"]))
    return _arcs(lasts, outside, lag=base - scale.steps_within(due[lasts]))


def _deadlines(data: ProblemData, bookings: Records, scale: Scale, outside: int) -> Records:
    ops = data.ops
    end_by = np.where(ops["is_last"], data.jobs["deadline"][ops["job"]], NO_DUE)
    pins = np.flatnonzero(ops["reservation"] != NONE)
    end_by[pins] = data.reservations["end"][ops["reservation"][pins]]
    bound = np.flatnonzero(end_by <= scale.span)
    # A booking's start and length are both rounded, and it must be able to meet its own end.
    booked_until = np.maximum(
        scale.steps(bookings["end"]),
        scale.steps_within(bookings["start"]) + scale.steps(bookings["work"]),
    )
    tasks = np.append(bound, np.arange(len(ops), outside))
    return _arcs(
        tasks, outside, deadline=np.append(scale.steps_within(end_by[bound]), booked_until)
    )

"""The graph's tasks, and the ways in which each can be done.

The tasks are the operations, then the bookings: settled work and outages. A booking has one mode,
and arcs that hold it to its time, so other work can be moved past it as past any other.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import NEVER, NO_KIND, RUN, ProblemData
from shoploom.solver.runtime.arrays import NONE, Indexes, Records, ranges, record, table
from shoploom.solver.runtime.jit import kernel
from shoploom.solver.search.tabu.scale import Scale
from shoploom.solver.search.tabu.unit_lanes import Need, UnitLanes
from shoploom.solver.search.tabu.working_hours import WorkingHours
from shoploom.solver.timing.working_time import worked_by

MODE = record(
    ticks="ticks",
    indexes="work task option machine site kind calendar first_need end_need next_machine",
)
"""An option. A task's modes are sorted by machine, kind and work, and `next_machine` is the first
that differs in more than work and needs."""

NEED = record(indexes="first_lane end_lane during")
"""Any one lane out of a range of `alternatives`."""

BOOKING = record(ticks="start end work", indexes="machine site kind lane")
"""One that has a unit `lane` has a machine of its own; any other has the lane NONE."""


class Modes(NamedTuple):
    modes: Records
    needs: Records
    alternatives: Indexes
    bookings: Records
    machine_count: int
    """The machines are the first lanes; the open jobs follow, and then the resources."""
    job_lanes: int
    lane_count: int


def modes_of(hours: WorkingHours, scale: Scale) -> Modes:
    data = hours.data
    units = UnitLanes(data)
    bookings = _bookings(data, units, scale)
    machine_count = len(data.machines) + np.count_nonzero(bookings["lane"] != NONE)
    options, firsts = data.options, data.ops["first_option"]
    modes = table(MODE, len(options) + len(bookings), option=NONE)
    for name in ("machine", "site", "kind"):
        modes[name] = np.append(options[name], bookings[name])
    modes["ticks"] = np.append(options["work"], bookings["work"])
    modes["work"] = scale.steps(modes["ticks"])
    counts = np.append(data.ops["end_option"] - firsts, np.ones(len(bookings), np.int32))
    modes["task"] = np.repeat(np.arange(len(counts)), counts)
    modes["option"][: len(options)] = np.arange(len(options))
    modes["calendar"] = np.append(hours.of_option, bookings["machine"].clip(0, len(data.machines)))
    needs = _add_needs(data, units, modes, bookings) if units.count else []
    lanes = [machine_count + lane for need in needs for lane in need.lanes]
    spans = ranges([len(need.lanes) for need in needs], "lane")
    return Modes(
        modes=_by_machine(modes),
        needs=table(NEED, len(needs), during=[need.during for need in needs], **spans),
        alternatives=np.array(lanes, np.int32),
        bookings=bookings,
        machine_count=int(machine_count),
        job_lanes=len(units.of_job),
        lane_count=int(machine_count + units.count),
    )


def _bookings(data: ProblemData, units: UnitLanes, scale: Scale) -> Records:
    """In order of start."""
    rows = []
    for machine, owner in enumerate(data.machines[: data.site_count]):
        for each in data.reservations[owner["first_reservation"] : owner["end_reservation"]]:
            if each["op"] == NONE and each["start"] < scale.span:
                start, end = int(each["start"]), min(int(each["end"]), scale.span)
                work = _worked_between(data, machine, start, end)
                rows.append((start, end, work, machine, machine, each["kind"], NONE))
    ahead = (each for each in units.bookings() if each.start < min(scale.span, NEVER))
    for own, (lane, start, end, site) in enumerate(ahead, start=len(data.machines)):
        until = min(end, scale.span)
        rows.append((start, until, until - start, own, site, NO_KIND, lane))
    return np.array(sorted(rows), BOOKING)


def _add_needs(
    data: ProblemData, units: UnitLanes, modes: Records, bookings: Records
) -> list[Need]:
    """Point each mode at its needs, of which most share a few lists."""
    options = data.options
    ops = data.ops[modes["task"][: len(options)]]
    keys = [
        options["first_demand"],
        options["end_demand"],
        np.where(ops["is_open"], ops["job"], NONE),
    ]
    distinct, inverse = np.unique(keys, axis=1, return_inverse=True)
    lists = [units.needs(*key) for key in distinct.T.tolist()]
    lists += [[Need((lane,), RUN)] * (lane != NONE) for lane in bookings["lane"].tolist()]
    listed = np.append(inverse.ravel(), distinct.shape[1] + np.arange(len(bookings)))
    for name, values in ranges(list(map(len, lists)), "need").items():
        modes[name] = values[listed]
    return [need for needs in lists for need in needs]


def _by_machine(modes: Records) -> Records:
    modes = modes[np.lexsort([modes[name] for name in ("work", "kind", "machine", "task")])]
    changes = [np.diff(modes[name]) != 0 for name in ("task", "machine", "kind")]
    ends = np.append(np.flatnonzero(np.any(changes, axis=0)) + 1, len(modes))
    modes["next_machine"] = np.repeat(ends, np.diff(ends, prepend=0))
    return modes


@kernel
def _worked_between(data: ProblemData, machine: int, start: int, end: int) -> int:
    owner = data.machines[machine]
    return worked_by(data, owner, end) - worked_by(data, owner, start)

"""The part of the graph that no move changes, which all threads share."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from shoploom.solver.compiled.metrics import MAKESPAN, MAX_TARDINESS
from shoploom.solver.compiled.model import NEVER, NO_DUE, NO_KIND, RUN, ProblemData
from shoploom.solver.constraints.calendars import worked_by
from shoploom.solver.runtime.arrays import NONE, Indexes, Records, ranges, record, table
from shoploom.solver.runtime.jit import kernel
from shoploom.solver.search.tables import changeovers
from shoploom.solver.search.tabu.resources import Need, UnitLanes, WorkingHours, working_hours
from shoploom.solver.search.tabu.tuning import TUNING

LONGEST = 2**27
"""In steps: no plan is longer, unless it waits for what never comes."""

_STEPS_PER_GRAIN_WITH_OVERLAP = 100


class Scale(NamedTuple):
    """The graph counts time in 32-bit steps, which are exact unless times span nine digits."""

    ticks_per_step: int
    span: int
    """In ticks: the length of the worst plan. Any later time counts as this one."""

    def steps(self, ticks: Any) -> Indexes:
        return np.asarray(-(-np.minimum(ticks, self.span) // self.ticks_per_step), np.int32)

    def steps_within(self, ticks: Any) -> Indexes:
        return np.asarray(np.clip(ticks, 0, self.span) // self.ticks_per_step, np.int32)


def _scale_of(data: ProblemData) -> Scale:
    span, grain = _span(data), _grain(data)
    ticks_per_step = grain * max(1, math.ceil(span / grain / LONGEST))
    return Scale(ticks_per_step, min(NEVER, math.ceil(span / ticks_per_step) * ticks_per_step))


def _span(data: ProblemData) -> float:
    gap = data.kinds["setup"].max() + 2 * data.pairs["duration"].max() + data.default_transport
    work = np.maximum.reduceat(data.options["work"], data.ops["first_option"])
    lengths = np.append(work + data.ops["wait_after"] + max(0, gap), data.arcs["lag"].clip(0))
    moments = np.concatenate(
        [
            *(data.ops["ready_at"], data.ops["not_before"], data.jobs["leaves_at"]),
            *(data.machines["free_at"], data.anchors["end"], data.reservations["end"]),
            *(data.stretches["start"], data.levels["since"], data.supplies["since"]),
        ]
    )
    return max(1.0, float(lengths.sum(dtype=np.float64) + moments[moments < NEVER].max(initial=0)))


def _grain(data: ProblemData) -> int:
    grain = data.grain
    if data.goal.weights[MAX_TARDINESS]:
        dues = data.jobs["due"]
        grain = int(np.gcd.reduce(dues[dues < NEVER], initial=grain))
    if data.ops["overlaps"].any():
        grain //= math.gcd(grain, _STEPS_PER_GRAIN_WITH_OVERLAP)
    return grain


# The graph's tasks, and the ways in which each can be done. The tasks are the operations, then the
# bookings: settled work and outages. A booking has one mode, and arcs that hold it to its time, so
# other work can be moved past it as past any other.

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


def _modes(hours: WorkingHours, bookings: Records, scale: Scale) -> Records:
    data = hours.data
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
    return modes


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


# Everything that a task waits for whatever the order, and every date that it must meet, as arcs.
# One more node, the outside, has time 0 as its end and nothing as its tail. An earliest start is an
# arc from it, and a finish an arc to it. The longest path through the graph is then the makespan,
# or the greatest lateness, plus a constant. A deadline's arc is as long as the time from the
# deadline to the horizon, so a plan whose paths all end by the horizon meets every deadline.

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


def _arcs_of(data: ProblemData, bookings: Records, scale: Scale) -> Arcs:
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


def _setup_table(data: ProblemData, modes: Records, scale: Scale) -> tuple[Indexes, Indexes]:
    """Cells and rows: a setup is `cells[rows[from_kind] + to_kind]`. Both are empty if too large.

    A machine's kinds are consecutive, and a kind's row spans only those.
    """
    count, met = len(data.kinds), modes[modes["kind"] != NO_KIND]
    lowest, end = np.full(len(data.machines), count), np.zeros(len(data.machines), np.int64)
    np.minimum.at(lowest, met["machine"], met["kind"])
    np.maximum.at(end, met["machine"], met["kind"] + 1)
    machine_of = np.zeros(count, np.int64)
    machine_of[data.machines["kind"]] = np.arange(len(data.machines))
    machine_of[met["kind"]] = met["machine"]
    firsts, widths = lowest[machine_of], (end - lowest).clip(0)[machine_of]
    firsts[NO_KIND], widths[NO_KIND] = 0, count
    if widths.sum() > TUNING.most_setup_cells:
        return np.zeros(0, np.int32), np.zeros(0, np.int32)
    rows, before = np.cumsum(widths) - widths - firsts, np.repeat(np.arange(count), widths)
    ticks = changeovers(data, before, np.arange(len(before)) - rows[before])[0]
    return scale.steps(ticks), rows.astype(np.int32)


TASK = record(
    indexes="first_mode end_mode first_arc end_arc first_out end_out first_tie first_claim "
    "end_room wait_after",
    flags="pausable may_claim lets_go_early",
)
"""Its first tie has its own number. From `first_tie` on it has more for its other arcs, and from
`first_claim` to `end_room` some for lanes. It `lets_go_early` if what follows may start before it
ends: by overlap, or on a lane that only its setup needs."""

LANE = record(indexes="first last calendar", flags="anticipatory is_job")
"""`first` and `last` are the ranks of the two ends of its queue."""


class Network:
    def __init__(self, data: ProblemData) -> None:
        self.scale, self._hours = _scale_of(data), working_hours(data)
        self.data, self.calendars = self._hours.data, self._hours.calendars
        self._units = units = UnitLanes(self.data)
        self.bookings = _bookings(self.data, units, self.scale)
        self.machine_count = len(data.machines) + int((self.bookings["lane"] != NONE).sum())
        """The machines are the first lanes; the open jobs follow, and then the resources."""
        modes = _modes(self._hours, self.bookings, self.scale)
        needs = _add_needs(self.data, units, modes, self.bookings) if units.count else []
        spans = ranges([len(need.lanes) for need in needs], "lane")
        self.needs = table(NEED, len(needs), during=[need.during for need in needs], **spans)
        lanes = [self.machine_count + lane for need in needs for lane in need.lanes]
        self.modes, self.alternatives = _by_machine(modes), np.array(lanes, np.int32)
        self.arcs, self.floors, self.base = _arcs_of(data, self.bookings, self.scale)
        self.count = len(data.ops) + len(self.bookings)
        """Of tasks. It is also the number of the outside."""
        self.out_arcs: Indexes = np.argsort(self.arcs["source"], kind="stable").astype(np.int32)
        self.tasks = self._tasks()
        self._tie_arcs()
        self.lanes = self._lanes()
        self.setups, self.setup_rows = _setup_table(data, self.modes, self.scale)

    @cached_property
    def mode_of_option(self) -> Indexes:
        return np.argsort(self.modes["option"][: len(self.data.options)]).astype(np.int32)

    def _tasks(self) -> Records:
        ops, modes, arcs, count = self.data.ops, self.modes, self.arcs, self.count
        arcs_in, arcs_out = (
            np.bincount(arcs[end], minlength=count)[:count] for end in ("target", "source")
        )
        tasks = table(
            TASK,
            count,
            pausable=True,
            **ranges(np.bincount(modes["task"]), "mode"),
            **ranges(arcs_in, "arc"),
            **ranges(arcs_out, "out"),
        )
        tasks["pausable"][: len(ops)] = ops["pausable"]
        tasks["wait_after"][: len(ops)] = self.scale.steps(ops["wait_after"])
        claims = np.maximum.reduceat(modes["end_need"] - modes["first_need"], tasks["first_mode"])
        further_arcs = np.maximum(arcs_in, arcs_out) - 1
        tasks["end_room"] = count + 1 + np.cumsum(further_arcs + claims)
        tasks["first_claim"], tasks["may_claim"] = tasks["end_room"] - claims, claims > 0
        tasks["first_tie"] = tasks["first_claim"] - further_arcs
        for_setups = np.append(0, np.cumsum(self.needs["during"] & RUN == 0))
        has_setter = for_setups[modes["end_need"]] > for_setups[modes["first_need"]]
        tasks["lets_go_early"][modes["task"][has_setter]] = True
        tasks["lets_go_early"][arcs["source"][arcs["share"] < 1]] = True
        return tasks

    def _tie_arcs(self) -> None:
        """A task's k-th arc in and its k-th arc out share a tie. Nothing reads the outside's."""
        arcs, tasks, listed = self.arcs, self.tasks, np.arange(len(self.arcs))
        sides = (
            ("tie_in", "target", "first_arc", listed),
            ("tie_out", "source", "first_out", self.out_arcs),
        )
        for name, end, first, order in sides:
            owners = arcs[end][order]
            owned = tasks[owners.clip(max=self.count - 1)]
            number = listed - owned[first]
            is_further = (number > 0) & (owners < self.count)
            arcs[name][order] = np.where(is_further, owned["first_tie"] + number - 1, owners)

    def _lanes(self) -> Records:
        machines, modes = self.data.machines, self.modes
        count = self.machine_count + self._units.count
        lanes = table(LANE, count, anticipatory=True, calendar=len(machines))
        lanes["anticipatory"][: len(machines)] = machines["anticipatory"]
        lanes["calendar"][: len(machines)] = self._hours.of_machine
        lanes["is_job"][self.machine_count :][: len(self._units.of_job)] = True
        begun, ended = (
            np.bincount(modes[name], minlength=len(self.needs) + 1)
            for name in ("first_need", "end_need")
        )
        users = np.repeat(
            np.cumsum(begun - ended)[:-1], self.needs["end_lane"] - self.needs["first_lane"]
        )
        room = np.bincount(modes["machine"], minlength=count) + np.bincount(
            self.alternatives, users, count
        )
        sizes = room.clip(max=self.count).astype(np.int64) + 2
        lanes["first"] = np.cumsum(sizes) - sizes
        lanes["last"] = lanes["first"] + sizes - 1
        return lanes

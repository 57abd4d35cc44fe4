"""From an Instance to ProblemData. Each constraint compiles its own part."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from shoploom.domain.arcs import arcs_into
from shoploom.domain.model import Demand, Instance, Job, Rows, Step, Timeline, all_steps
from shoploom.solver.compiled.metrics import UNITS_PER_TICK
from shoploom.solver.compiled.model import (
    JOB,
    MACHINE,
    NEVER,
    NO_DUE,
    NO_KIND,
    OPERATION,
    OPTION,
    ProblemData,
)
from shoploom.solver.compiled.pairs import PairTables
from shoploom.solver.constraints.calendars import STRETCH, Calendars
from shoploom.solver.constraints.links import ANCHOR, add_routes, arc_records
from shoploom.solver.constraints.pins import VISIT, Reservations, Settled
from shoploom.solver.constraints.resources import Demands, resource_records, with_room
from shoploom.solver.constraints.setups import Kinds
from shoploom.solver.constraints.stock import material_records, use_records
from shoploom.solver.runtime.arrays import NONE, Indexes, Records, ranges, table
from shoploom.solver.timing.goal import FREE_CHANGES, ChangePrices, Levels, new_goal

Entry = tuple[int, int, int | None]
"""A job, one of its operations and one of that operation's options, each by its position."""


@dataclass(frozen=True)
class Compiled:
    """The arrays, and the way back from them to the instance."""

    instance: Instance
    data: ProblemData
    op_at: dict[Step, int]
    """In the order of `data.ops`."""
    anchors: list[Step]
    option_positions: Indexes
    """For each option, its place among those of its operation."""
    demands: list[Demand]
    settled: Settled
    reservation_of: dict[Step, int]
    timelines: list[Timeline | None]
    """For each lane."""

    def option_at(self, op: int, position: int | None) -> int:
        """The row of `options`; NONE for one that the operation does not have, or may not take."""
        first, end = self._option_ranges[op]
        allowed = self.option_positions[first:end].tolist()
        return first + allowed.index(position) if position in allowed else NONE

    @cached_property
    def _option_ranges(self) -> list[tuple[int, int]]:
        ranges: list[tuple[int, int]] = self.data.ops[["first_option", "end_option"]].tolist()
        return ranges

    def reaching(self, horizon: int, holds_per_demand: int) -> "Compiled":
        """With working time up to `horizon`, which must lie beyond every pin."""
        calendars = Calendars(horizon)
        machines, resources = self.data.machines.copy(), self.data.resources.copy()
        calendars.assign(machines, self.timelines)
        calendars.assign(resources, [resource.timeline for resource in self.instance.resources])
        data = self.data._replace(
            machines=machines,
            resources=resources,
            stretches=calendars.stretches(),
            buckets=calendars.buckets(),
        )
        data = with_room(data, holds_per_demand)._replace(grain=_time_grain(data))
        return replace(self, data=data)


def compile_instance(
    instance: Instance,
    pinned: Rows,
    levels: Levels = ({},),
    prices: ChangePrices = FREE_CHANGES,
    only: Collection[Step] | None = None,
) -> Compiled:
    """The result has no working time until `reaching` gives it some.

    `pinned` has the rows that hold the pins. A pin without one only keeps its machine, and starts
    no earlier. With `only`, all other open work is left out, and so are the arcs from it.
    """
    return _Compiler(instance, pinned, only).compile(levels, prices)


class _Compiler:
    def __init__(self, instance: Instance, pinned: Rows, only: Collection[Step] | None) -> None:
        self.instance = instance
        wanted = list(all_steps(instance)) if only is None else sorted(only)
        jobs = dict.fromkeys(job for job, _ in (*wanted, *pinned))
        self.arcs = [arc for job in jobs for arc in arcs_into(instance, job)]
        self.settled = settled = Settled(instance, self.arcs, pinned)
        self.steps = steps = [step for step in wanted if step not in settled.rows]
        self.op_at = dict(zip(steps, range(len(steps)), strict=True))
        self.operations = [instance.jobs[job].operations[position] for job, position in steps]
        self.planned, self.job_of = np.unique([job for job, _ in steps], return_inverse=True)
        self.kinds, self.demands, self.pairs = Kinds(instance), Demands(instance), PairTables()
        self.reservations = Reservations(instance, settled, self.kinds, self.op_at)
        self.anchors: dict[Step, int] = {}

    def compile(self, levels: Levels, prices: ChangePrices) -> Compiled:
        instance, settled, transport = self.instance, self.settled, self.instance.transport
        positions = self._allowed_positions()
        ops, options = self._operations(positions), self._options(positions)
        arcs, out_arcs = arc_records(ops, self.arcs, self.op_at, self._anchor)
        machines, timelines = self._lanes(options)
        anchors = self._anchors()
        jobs, visits = self._jobs(ops, arcs)
        # A pin's material is set aside for it.
        taken = zip(self.steps, self.operations, strict=True)
        uses = use_records(ops, [() if at in settled.pinned else op.consumes for at, op in taken])
        _classify(ops, options, machines)
        kept = (hold for row in settled.rows.values() for hold in row.holds)
        resources, resource_levels = resource_records(instance, kept)
        materials, supplies = material_records(
            instance, {**settled.fixed, **settled.pinned}.values()
        )
        is_planned = set(self.planned.tolist())
        ends = enumerate(zip(instance.jobs, settled.job_ends, strict=True))
        finished = [job_and_end for index, job_and_end in ends if index not in is_planned]
        has_transport = transport.default or any(transport.between.values())
        data = ProblemData(
            ops=ops,
            options=options,
            arcs=arcs,
            out_arcs=out_arcs,
            anchors=anchors,
            jobs=jobs,
            visits=visits,
            machines=machines,
            kinds=self.kinds.records(self.pairs),
            pairs=self.pairs.records(),
            stretches=table(STRETCH, 0),
            buckets=np.zeros(0, np.int32),
            reservations=self.reservations.records(),
            resources=resources,
            levels=resource_levels,
            demands=self.demands.records(),
            members=self.demands.members(),
            holds=self.reservations.holds(),
            uses=uses,
            materials=materials,
            supplies=supplies,
            site_count=len(instance.machines),
            default_transport=transport.default if has_transport else NONE,
            has_setup_costs=any(any(each.setup.costs.values()) for each in instance.machines),
            hold_room=0,
            grain=1,
            goal=new_goal(instance, levels, prices, settled, finished),
        )
        flat = np.array([position for each in positions for position in each], np.int32)
        places, demands = (self.op_at, list(self.anchors), flat), self.demands.listed
        return Compiled(instance, data, *places, demands, settled, self.reservations.of, timelines)

    def _allowed_positions(self) -> list[Sequence[int]]:
        """A pin that holds keeps the one option that its reservation was made for."""
        pinned = self.settled.pinned
        return [
            [pinned[step].option] if step in pinned else operation.allowed()
            for step, operation in zip(self.steps, self.operations, strict=True)
        ]

    def _operations(self, positions: list[Sequence[int]]) -> Records:
        operations = self.operations
        ops = table(
            OPERATION,
            len(operations),
            job=self.job_of,
            reservation=NONE,
            wait_after=[each.wait_after for each in operations],
            not_before=[
                max(each.not_before, each.pin.start) if each.pin else each.not_before
                for each in operations
            ],
            size=[each.size for each in operations],
            pausable=[each.pausable for each in operations],
            previous_site=[each.previous.machine if each.previous else NONE for each in operations],
            previous_start=[each.previous.start if each.previous else 0 for each in operations],
            **ranges([len(allowed) for allowed in positions], "option"),
        )
        for step in self.settled.awaited & self.op_at.keys():
            op, start = ops[self.op_at[step]], self.settled.pinned[step].start
            op["reservation"], op["not_before"] = self.reservations.of[step], start
        return ops

    def _options(self, positions: list[Sequence[int]]) -> Records:
        kinds, listed = (
            self.kinds.of,
            [
                operation.options[position]
                for operation, allowed in zip(self.operations, positions, strict=True)
                for position in allowed
            ],
        )
        options = table(
            OPTION,
            len(listed),
            work=[option.work for option in listed],
            cost=[option.cost for option in listed],
            site=[option.machine for option in listed],
            family=[option.family for option in listed],
            max_duration=[option.max_duration for option in listed],
            kind=[kinds[option.machine].get(option.family, NO_KIND) for option in listed],
        )
        if any(option.demands for option in listed):
            spans = [self.demands.add(option.demands if option.work else ()) for option in listed]
            options["first_demand"], options["end_demand"] = np.array(spans).T
        return options

    def _lanes(self, options: Records) -> tuple[Records, list[Timeline | None]]:
        """The real machines, then a private lane for each option that waits for none."""
        instance, settled, kinds, real = (
            self.instance,
            self.settled,
            self.kinds,
            self.instance.machines,
        )
        is_unlimited = np.array([machine.unlimited for machine in real])
        private = np.flatnonzero((options["work"] == 0) | is_unlimited[options["site"]])
        options["machine"] = options["site"]
        options["machine"][private] = len(real) + np.arange(len(private))
        options["kind"][private] = NO_KIND
        lanes = table(
            MACHINE,
            len(real) + len(private),
            free_at=instance.now,
            anticipatory=True,
            is_unlimited=True,
        )
        for name, values in ranges(list(map(len, settled.reserved)), "reservation").items():
            lanes[name][: len(real)] = values
        for index, (machine, row) in enumerate(zip(real, lanes, strict=False)):
            row["free_at"], row["is_unlimited"] = settled.free_at[index], machine.unlimited
            row["kind"] = kinds.of[index].get(settled.family[index], NO_KIND)
            row["anticipatory"] = machine.setup.anticipatory
            if machine.batch_capacity:
                row["batch_capacity"] = machine.batch_capacity
                row["load_rate"] = machine.cost_rate * UNITS_PER_TICK
                row["first_demand"], row["end_demand"] = self.demands.add(machine.demands)
        sites = np.append(np.arange(len(real)), options["site"][private])
        lanes["min_segment"] = np.array([machine.min_segment for machine in real])[sites]
        lanes["least_work"] = NEVER
        np.minimum.at(lanes["least_work"], options["machine"], options["work"])
        add_routes(lanes, instance.transport, self.pairs)
        timelines: list[Timeline | None] = [machine.timeline for machine in real]
        works = options[private][["site", "work"]].tolist()
        return lanes, timelines + [timelines[site] if work else None for site, work in works]

    def _jobs(self, ops: Records, arcs: Records) -> tuple[Records, Records]:
        """Those with work left to plan, and their visits. It fills what `ops` says of its jobs."""
        instance, settled, indexes = self.instance, self.settled, self.planned.tolist()
        planned: list[Job] = [instance.jobs[index] for index in indexes]
        visits = [
            self.reservations.visits(index) if job.is_open else ()
            for index, job in zip(indexes, planned, strict=True)
        ]
        jobs = table(
            JOB,
            len(planned),
            release=[job.release for job in planned],
            due=[NO_DUE if job.due is None else job.due for job in planned],
            deadline=[NO_DUE if job.deadline is None else job.deadline for job in planned],
            weight=[job.weight for job in planned],
            earliness_weight=[0 if job.due is None else job.earliness_weight for job in planned],
            settled_until=[settled.job_ends[index] for index in indexes],
            is_open=[job.is_open for job in planned],
            site=NONE,
            **ranges(np.bincount(ops["job"], minlength=len(planned)), "op"),
            **ranges(list(map(len, visits)), "visit"),
        )
        jobs["ready_at"] = np.maximum(jobs["release"], instance.now)
        ops["ready_at"], ops["is_open"] = jobs["ready_at"][ops["job"]], jobs["is_open"][ops["job"]]
        _trace_routings(jobs, ops, arcs)
        _locate(instance, settled, jobs, indexes)
        return jobs, np.concatenate([table(VISIT, 0), *filter(len, visits)], dtype=VISIT)

    def _anchor(self, step: Step) -> int | None:
        return (
            self.anchors.setdefault(step, len(self.anchors)) if step in self.settled.rows else None
        )

    def _anchors(self) -> Records:
        anchors = []
        for row in map(self.settled.rows.__getitem__, self.anchors):
            overlaps = self.settled.operation(row).transfer_share < 1
            work, *segments = self.reservations.add_segments(row) if overlaps else (0, 0, 0)
            anchors.append((row.start, min(row.end, NEVER), work, row.machine, *segments))
        return np.array(anchors, ANCHOR)


def _trace_routings(jobs: Records, ops: Records, arcs: Records) -> None:
    inner = arcs[(arcs["source"] < len(ops)) & (arcs["lag"] >= 0)]
    inner = inner[ops["job"][inner["source"]] == ops["job"][inner["target"]]]
    ops["is_last"] = True
    ops["is_last"][inner["source"]] = False
    lasts = np.flatnonzero(ops["is_last"])
    jobs["first_last"] = lasts[np.searchsorted(lasts, jobs["first_op"])]
    chained = np.unique(inner["target"][inner["source"] + 1 == inner["target"]])
    links = np.bincount(ops["job"][chained], minlength=len(jobs))
    jobs["is_chain"] = links + 1 == jobs["end_op"] - jobs["first_op"]


def _locate(instance: Instance, settled: Settled, jobs: Records, indexes: list[int]) -> None:
    """An open job's work that lies ahead is among its visits instead."""
    number_of = dict(zip(indexes, range(len(indexes)), strict=True))
    for row in sorted(settled.rows.values(), key=lambda row: row.end):
        is_open = instance.jobs[row.job].is_open
        if row.job in number_of and not (is_open and row.setup_start >= instance.now):
            job = jobs[number_of[row.job]]
            job["site"] = row.machine
            job["leaves_at"] = min(NEVER, row.end + settled.operation(row).wait_after)


def _classify(ops: Records, options: Records, machines: Records) -> None:
    """Mark the operations that share, and those that are plain."""
    if not len(ops):
        return
    lanes = machines[options["machine"]]
    takes = (options["end_demand"] > options["first_demand"]) | (
        lanes["end_demand"] > lanes["first_demand"]
    )
    is_special = (lanes["batch_capacity"] > 0) | (
        lanes["end_reservation"] > lanes["first_reservation"]
    )
    firsts = ops["first_option"]
    ops["shares"] = np.logical_or.reduceat(takes, firsts) | (ops["end_use"] > ops["first_use"])
    ops["is_plain"] = ~(
        np.logical_or.reduceat(is_special, firsts)
        | ops["shares"]
        | ops["overlaps"]
        | ops["is_open"]
        | (ops["reservation"] != NONE)
    )


def _time_grain(data: ProblemData) -> int:
    """A number that divides every time in a schedule without overlap or needless waits."""
    columns = (
        (data.options, "work"),
        (data.ops, "ready_at not_before wait_after"),
        (data.arcs, "lag max_lag"),
        (data.anchors, "end"),
        (data.jobs, "leaves_at settled_until"),
        (data.visits, "leaves_at"),
        (data.machines, "free_at"),
        (data.kinds, "setup"),
        (data.pairs, "duration"),
        (data.reservations, "start end"),
        (data.stretches, "start end"),
        (data.levels, "since"),
        (data.supplies, "since"),
    )
    times = [rows[name] for rows, names in columns for name in names.split()]
    everything = np.concatenate([*times, [max(0, data.default_transport)]])
    return max(1, int(np.gcd.reduce(everything[np.abs(everything) < NEVER])))

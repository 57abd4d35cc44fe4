"""From an Instance to ProblemData."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from shoploom.domain.arcs import arcs
from shoploom.domain.model import Demand, Instance, Option, Step, Timeline
from shoploom.solver.compiled import model
from shoploom.solver.compiled.calendars import Calendars
from shoploom.solver.compiled.changeovers import Kinds
from shoploom.solver.compiled.goal import ChangePrices, Levels, new_goal
from shoploom.solver.compiled.jobs import job_records
from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.modes import classify, lane_records, option_records
from shoploom.solver.compiled.pairs import PairTables
from shoploom.solver.compiled.precedence import arc_records
from shoploom.solver.compiled.reservations import Reservations
from shoploom.solver.compiled.resources import Demands, material_records, resource_records
from shoploom.solver.compiled.settled import Settled
from shoploom.solver.compiled.sizing import time_grain, with_room
from shoploom.solver.runtime.arrays import NONE, Indexes, Records, ranges, table


@dataclass(frozen=True)
class Compiled:
    """The arrays, and the way back from them to the instance."""

    instance: Instance
    data: ProblemData
    op_at: dict[Step, int]
    """In the order of `data.ops`."""
    option_positions: Indexes
    """For each option, its place among those of its operation."""
    demands: list[Demand]
    settled: Settled
    reservation_of: dict[Step, int]
    timelines: list[Timeline | None]
    """For each lane."""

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
        return replace(
            self, data=with_room(data, holds_per_demand)._replace(grain=time_grain(data))
        )


def compile_instance(instance: Instance, levels: Levels, prices: ChangePrices) -> Compiled:
    """The result has no working time until `reaching` gives it some."""
    return _Compiler(instance).compile(levels, prices)


class _Compiler:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.arcs = instance, list(arcs(instance))
        self.settled = settled = Settled(instance, self.arcs)
        steps = [
            (index, position)
            for index, job in enumerate(instance.jobs)
            for position in range(len(job.operations))
            if (index, position) not in settled.rows
        ]
        self.op_at = dict(zip(steps, range(len(steps)), strict=True))
        self.operations = [instance.jobs[job].operations[position] for job, position in steps]
        self.planned, self.job_of = np.unique([job for job, _ in steps], return_inverse=True)
        self.kinds, self.demands, self.pairs = Kinds(instance), Demands(instance), PairTables()
        self.reservations = Reservations(instance, settled, self.kinds, self.op_at)
        self.anchors: dict[Step, int] = {}

    def compile(self, levels: Levels, prices: ChangePrices) -> Compiled:
        instance, settled, transport = self.instance, self.settled, self.instance.transport
        positions, listed = self._allowed_options()
        ops = self._operations(positions)
        arc_table, out_arcs = arc_records(ops, self.arcs, self.op_at, self._anchor)
        options = option_records(listed, self.kinds, self.demands)
        machines, timelines = lane_records(
            instance, settled, options, self.kinds, self.demands, self.pairs
        )
        anchors = self._anchors()
        jobs, visits = job_records(
            instance, self.planned.tolist(), settled, self.reservations, ops, arc_table
        )
        classify(ops, options, machines)
        reservations = self.reservations.records()
        releasable = {s for s, n in self.reservations.of.items() if reservations[n]["op"] != NONE}
        rows = settled.fixed | settled.pinned
        kept = (hold for step, row in rows.items() if step not in releasable for hold in row.holds)
        resources, resource_levels = resource_records(instance, kept)
        materials, supplies = material_records(instance, rows.values())
        uses = [(q, m) for each in self.operations if not each.pin for m, q in each.consumes]
        is_planned = set(self.planned.tolist())
        ends = enumerate(zip(instance.jobs, settled.job_ends, strict=True))
        finished = [job_and_end for index, job_and_end in ends if index not in is_planned]
        has_transport = transport.default or any(transport.between.values())
        data = ProblemData(
            ops=ops,
            options=options,
            arcs=arc_table,
            out_arcs=out_arcs,
            anchors=anchors,
            jobs=jobs,
            visits=visits,
            machines=machines,
            kinds=self.kinds.records(self.pairs),
            pairs=self.pairs.records(),
            stretches=table(model.STRETCH, 0),
            buckets=np.zeros(0, np.int32),
            reservations=reservations,
            resources=resources,
            levels=resource_levels,
            demands=self.demands.records(),
            members=self.demands.members(),
            holds=self.reservations.holds(),
            uses=np.array(uses, model.USE),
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
        return Compiled(
            instance,
            data,
            self.op_at,
            flat,
            self.demands.listed,
            settled,
            self.reservations.of,
            timelines,
        )

    def _allowed_options(self) -> tuple[list[Any], list[Option]]:
        """A pinned operation keeps the one option that its reservation was made for."""
        positions: list[Any] = [range(len(each.options)) for each in self.operations]
        for step in self.settled.awaited:
            positions[self.op_at[step]] = [self.settled.pinned[step].option]
        listed = [
            operation.options[position]
            for operation, allowed in zip(self.operations, positions, strict=True)
            for position in allowed
        ]
        return positions, listed

    def _operations(self, positions: list[Any]) -> Records:
        operations = self.operations
        ops = table(
            model.OPERATION,
            len(operations),
            job=self.job_of,
            reservation=NONE,
            wait_after=[each.wait_after for each in operations],
            not_before=[each.not_before for each in operations],
            size=[each.size for each in operations],
            pausable=[each.pausable for each in operations],
            previous_site=[each.previous.machine if each.previous else NONE for each in operations],
            previous_start=[each.previous.start if each.previous else 0 for each in operations],
            **ranges([len(allowed) for allowed in positions], "option"),
            # A pin's material is set aside for it.
            **ranges([0 if each.pin else len(each.consumes) for each in operations], "use"),
        )
        for step in self.settled.awaited:
            op = ops[self.op_at[step]]
            op["reservation"], op["not_before"] = (
                self.reservations.of[step],
                self.settled.pinned[step].start,
            )
        return ops

    def _anchor(self, step: Step) -> int:
        return self.anchors.setdefault(step, len(self.anchors))

    def _anchors(self) -> Records:
        anchors = []
        for row in map(self.settled.rows.__getitem__, self.anchors):
            overlaps = self.settled.operation(row).transfer_share < 1
            work, *segments = self.reservations.add_segments(row) if overlaps else (0, 0, 0)
            anchors.append((row.start, min(row.end, NEVER), work, row.machine, *segments))
        return np.array(anchors, model.ANCHOR)

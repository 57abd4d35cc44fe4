"""From an Instance to ProblemData."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from shoploom.domain.arcs import arcs
from shoploom.domain.model import Demand, Instance, Job, Option, Step, Timeline
from shoploom.solver.compiled import model
from shoploom.solver.compiled.calendars import Calendars
from shoploom.solver.compiled.changeovers import Kinds, add_routes
from shoploom.solver.compiled.goal import ChangePrices, Levels, new_goal
from shoploom.solver.compiled.metrics import UNITS_PER_TICK
from shoploom.solver.compiled.model import NEVER, NO_DUE, NO_KIND, ProblemData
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
        self.settled_until = [0] * len(instance.jobs)
        for row in settled.rows.values():
            self.settled_until[row.job] = max(self.settled_until[row.job], row.end)

    def compile(self, levels: Levels, prices: ChangePrices) -> Compiled:
        instance, settled, transport = self.instance, self.settled, self.instance.transport
        positions, listed = self._allowed_options()
        ops = self._operations(positions)
        arc_table, out_arcs = arc_records(ops, self.arcs, self.op_at, self._anchor)
        options = self._options(listed)
        machines, timelines = self._machines(options)
        anchors = self._anchors()
        jobs, visits = self._jobs(ops, arc_table)
        self._classify(ops, options, machines)
        reservations = self.reservations.records()
        releasable = {s for s, n in self.reservations.of.items() if reservations[n]["op"] != NONE}
        rows = settled.fixed | settled.pinned
        kept = (hold for step, row in rows.items() if step not in releasable for hold in row.holds)
        resources, resource_levels = resource_records(instance, kept)
        materials, supplies = material_records(instance, rows.values())
        uses = [(q, m) for each in self.operations if not each.pin for m, q in each.consumes]
        is_planned = set(self.planned.tolist())
        ends = enumerate(zip(instance.jobs, self.settled_until, strict=True))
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
            row = self.settled.pinned[step]
            positions[self.op_at[step]] = [
                self.settled.operation(row).options.index(self.settled.option(row))
            ]  # type: ignore[arg-type]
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

    def _options(self, listed: list[Option]) -> Records:
        kinds = self.kinds.of
        options = table(
            model.OPTION,
            len(listed),
            work=[option.work for option in listed],
            cost=[option.cost for option in listed],
            site=[option.machine for option in listed],
            family=[option.family for option in listed],
            max_duration=[option.max_duration for option in listed],
            kind=[kinds[option.machine].get(option.family, NO_KIND) for option in listed],
        )
        if self.instance.resources and listed:
            spans = [self.demands.add(option.demands if option.work else ()) for option in listed]
            options["first_demand"], options["end_demand"] = np.array(spans).T
        return options

    def _machines(self, options: Records) -> tuple[Records, list[Timeline | None]]:
        """The real machines, then a private lane for each option that waits for none."""
        real, settled = self.instance.machines, self.settled
        is_unlimited = np.array([machine.unlimited for machine in real])
        private = np.flatnonzero((options["work"] == 0) | is_unlimited[options["site"]])
        options["machine"] = options["site"]
        options["machine"][private] = len(real) + np.arange(len(private))
        options["kind"][private] = NO_KIND
        lanes = table(
            model.MACHINE,
            len(real) + len(private),
            free_at=self.instance.now,
            anticipatory=True,
            is_unlimited=True,
        )
        for name, values in ranges(list(map(len, settled.reserved)), "reservation").items():
            lanes[name][: len(real)] = values
        for index, (machine, row) in enumerate(zip(real, lanes, strict=False)):
            row["free_at"], row["is_unlimited"] = settled.free_at[index], machine.unlimited
            row["kind"] = self.kinds.of[index].get(settled.family[index], NO_KIND)
            row["anticipatory"] = machine.setup.anticipatory
            if machine.batch_capacity:
                row["batch_capacity"], row["load_rate"] = (
                    machine.batch_capacity,
                    machine.cost_rate * UNITS_PER_TICK,
                )
                row["first_demand"], row["end_demand"] = self.demands.add(machine.demands)
        lanes["least_work"] = NEVER
        np.minimum.at(lanes["least_work"], options["machine"], options["work"])
        add_routes(lanes, self.instance.transport, self.pairs)
        timelines: list[Timeline | None] = [machine.timeline for machine in real]
        sites = options[private][["site", "work"]].tolist()
        return lanes, timelines + [timelines[site] if work else None for site, work in sites]

    def _anchor(self, step: Step) -> int:
        return self.anchors.setdefault(step, len(self.anchors))

    def _anchors(self) -> Records:
        anchors = []
        for row in map(self.settled.rows.__getitem__, self.anchors):
            overlaps = self.settled.operation(row).transfer_share < 1
            work, *segments = self.reservations.add_segments(row) if overlaps else (0, 0, 0)
            anchors.append((row.start, min(row.end, NEVER), work, row.machine, *segments))
        return np.array(anchors, model.ANCHOR)

    def _jobs(self, ops: Records, arcs: Records) -> tuple[Records, Records]:
        indexes = self.planned.tolist()
        planned: list[Job] = [self.instance.jobs[index] for index in indexes]
        visits = [
            self.reservations.visits(index) if job.is_open else ()
            for index, job in zip(indexes, planned, strict=True)
        ]
        jobs = table(
            model.JOB,
            len(planned),
            release=[job.release for job in planned],
            due=[NO_DUE if job.due is None else job.due for job in planned],
            deadline=[NO_DUE if job.deadline is None else job.deadline for job in planned],
            weight=[job.weight for job in planned],
            earliness_weight=[0 if job.due is None else job.earliness_weight for job in planned],
            settled_until=[self.settled_until[index] for index in indexes],
            is_open=[job.is_open for job in planned],
            site=NONE,
            **ranges(np.bincount(ops["job"], minlength=len(planned)), "op"),
            **ranges(list(map(len, visits)), "visit"),
        )
        jobs["ready_at"] = np.maximum(jobs["release"], self.instance.now)
        ops["ready_at"], ops["is_open"] = jobs["ready_at"][ops["job"]], jobs["is_open"][ops["job"]]
        self._trace_routings(jobs, ops, arcs)
        self._locate(jobs, indexes)
        return jobs, np.concatenate(
            [table(model.VISIT, 0), *filter(len, visits)], dtype=model.VISIT
        )

    @staticmethod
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

    def _locate(self, jobs: Records, indexes: list[int]) -> None:
        """An open job's work that lies ahead is among its visits instead."""
        number_of = dict(zip(indexes, range(len(indexes)), strict=True))
        for row in sorted(self.settled.rows.values(), key=lambda row: row.end):
            is_open = self.instance.jobs[row.job].is_open
            if row.job in number_of and not (is_open and row.setup_start >= self.instance.now):
                job = jobs[number_of[row.job]]
                job["site"] = row.machine
                job["leaves_at"] = min(NEVER, row.end + self.settled.operation(row).wait_after)

    @staticmethod
    def _classify(ops: Records, options: Records, machines: Records) -> None:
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

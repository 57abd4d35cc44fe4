"""The part of the graph that no move changes, which all threads share."""

from functools import cached_property

import numpy as np

from shoploom.solver.compiled.model import RUN, ProblemData
from shoploom.solver.runtime.arrays import Indexes, Records, ranges, record, table
from shoploom.solver.search.tabu.arcs import arcs_of
from shoploom.solver.search.tabu.modes import modes_of
from shoploom.solver.search.tabu.scale import scale_of
from shoploom.solver.search.tabu.setups import setup_table
from shoploom.solver.search.tabu.working_hours import working_hours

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
        self.scale, self._hours = scale_of(data), working_hours(data)
        self.data, self.calendars = self._hours.data, self._hours.calendars
        self._modes = modes = modes_of(self._hours, self.scale)
        self.modes, self.needs, self.alternatives, self.bookings, self.machine_count, *_ = modes
        self.arcs, self.floors, self.base = arcs_of(data, self.bookings, self.scale)
        self.count = len(data.ops) + len(self.bookings)
        """Of tasks. It is also the number of the outside."""
        self.out_arcs: Indexes = np.argsort(self.arcs["source"], kind="stable").astype(np.int32)
        self.tasks = self._tasks()
        self._tie_arcs()
        self.lanes = self._lanes()
        self.setups, self.setup_rows = setup_table(data, self.modes, self.scale)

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
        machines, modes, count = self.data.machines, self.modes, self._modes.lane_count
        lanes = table(LANE, count, anticipatory=True, calendar=len(machines))
        lanes["anticipatory"][: len(machines)] = machines["anticipatory"]
        lanes["calendar"][: len(machines)] = self._hours.of_machine
        lanes["is_job"][self.machine_count :][: self._modes.job_lanes] = True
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

"""Compiling settled work to reservations of machines, and to the visits of open jobs."""

from typing import Any

import numpy as np

from shoploom.domain.model import Instance, Phase, Placement, Step
from shoploom.domain.working_time import working_times
from shoploom.solver.compiled.changeovers import Kinds
from shoploom.solver.compiled.model import HOLD, NO_KIND, RESERVATION, VISIT
from shoploom.solver.compiled.settled import Reserved, Settled
from shoploom.solver.runtime.arrays import NONE, Records


class Reservations:
    def __init__(
        self, instance: Instance, settled: Settled, kinds: Kinds, op_at: dict[Step, int]
    ) -> None:
        self._instance, self._settled, self._op_at = instance, settled, op_at
        self._times = working_times(instance)
        self._rows: list[tuple[Any, ...]] = []
        self._holds: list[tuple[int, ...]] = []
        self.of: dict[Step, int] = {}
        """The reservation of each row that has one."""
        for kind_of, queue in zip(kinds.of, settled.reserved, strict=True):
            for reserved in queue:
                self._add(
                    reserved.rows, kind_of.get(reserved.family, NO_KIND), *self._setup(reserved)
                )
        # These belong to no machine's range: they wait for no machine.
        for step in sorted(settled.awaited - self.of.keys()):
            row = settled.pinned[step]
            self._add([row], NO_KIND, row.setup_start, False)

    def records(self) -> Records:
        return np.array(self._rows, RESERVATION)

    def holds(self) -> Records:
        return np.array(self._holds, HOLD)

    def add_segments(self, row: Placement) -> tuple[int, int, int]:
        """The row's work, and the range of `holds` that says when it is done."""
        first, segments = len(self._holds), self._settled.segments(row)
        self._holds += [(start, end, 0, NONE, NONE, NONE) for start, end in segments]
        return sum(end - start for start, end in segments), first, len(self._holds)

    def visits(self, job: int) -> Records:
        instance, settled, found = self._instance, self._settled, []
        for position, operation in enumerate(instance.jobs[job].operations):
            row = settled.pinned.get((job, position)) or operation.fixed
            if row and row.setup_start >= instance.now:
                is_ahead = instance.machines[row.machine].setup.anticipatory
                arrive_by, leaves_at = (
                    row.start if is_ahead else row.setup_start,
                    row.end + operation.wait_after,
                )
                found.append(
                    (arrive_by, leaves_at, row.machine, self.of.get((job, position), NONE))
                )
        return np.array(sorted(found), VISIT)

    def _setup(self, reserved: Reserved) -> tuple[int, bool]:
        """How early the setup may begin, and whether it must stay as it is."""
        instance, settled, row = self._instance, self._settled, reserved.rows[0]
        steps = [(each.job, each.operation) for each in reserved.rows]
        if any(step in settled.fixed for step in steps):
            return row.setup_start, True
        machine = instance.machines[row.machine]
        options = filter(None, map(settled.option, reserved.rows))
        demands = [*machine.demands, *(each for option in options for each in option.demands)]
        waits_for_job = not machine.setup.anticipatory
        # A longer setup would take a resource, or a job's time, that others count on.
        if any(demand.during & Phase.SETUP for demand in demands) or (
            waits_for_job
            and any(instance.jobs[step[0]].is_open or step in settled.awaited for step in steps)
        ):
            worked = self._times[row.machine].between(row.setup_start, row.start)
            return row.setup_start, worked != reserved.setup
        ready_at = max(settled.pin_ready_at[step] for step in steps) if waits_for_job else 0
        return max(instance.now, ready_at), False

    def _add(self, rows: list[Placement], kind: int, setup_from: int, is_rigid: bool) -> None:
        row, first = rows[0], len(self._holds)
        steps = [(each.job, each.operation) for each in rows]
        op = self._op_at.get(steps[0], NONE) if self._settled.awaited.issuperset(steps) else NONE
        if op != NONE:
            holds = (hold for each in rows for hold in each.holds)
            self._holds += [(h.start, h.end, h.amount, h.resource, NONE, op) for h in holds]
        else:
            steps = [step for step in steps if step not in self._settled.awaited]
        self.of |= dict.fromkeys(steps, len(self._rows))
        holds_end = len(self._holds)
        work, *segments = self.add_segments(row)
        self._rows.append(
            (setup_from, row.start, row.end, work, kind, op, first, holds_end, *segments, is_rigid)
        )

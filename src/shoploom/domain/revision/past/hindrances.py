"""What keeps assumed work from its planned time. Work that went to plan holds nothing up."""

from collections import defaultdict
from collections.abc import Iterator

from shoploom.domain.arcs import Arc
from shoploom.domain.model import Option, Phase
from shoploom.domain.revision.past.floor import Activity, Floor
from shoploom.domain.revision.rows import Key, Row


class Hindrances:
    def __init__(self, floor: Floor) -> None:
        self.floor, self.index = floor, floor.index
        self.first_planned: dict[Key, int] = {}
        self._holders: dict[int, dict[Activity, int]] = defaultdict(dict)

    def unfinished_before(self, row: Row) -> Activity | None:
        """Work of its routing that it still waits for."""
        for before, arc in self._sources(row):
            if not before.stints or (before.state != "done" and arc.transfer_share == 1):
                return before
        return None

    def arrival(self, row: Row) -> int:
        """When late work before it lets it start."""
        sources = (at for at in self._sources(row) if at[0].stints)
        return max((self._arrival_from(*at, row.machine) for at in sources), default=0)

    def setup(self, row: Row, option: Option, arrival: int) -> tuple[int, int]:
        """When its setup can begin, and how long it takes."""
        if not self.floor.is_exclusive(option):
            return row.start, 0
        lane, length = self.floor.lanes[row.machine], self.floor.setup_for(option)
        if not lane.is_disturbed:
            length = min(length, row.start - row.setup_start)
        is_early = self.index.machine(row.machine).setup.anticipatory
        return max(row.setup_start, lane.free_at, 0 if is_early else arrival), length

    def in_the_way(self, task: Activity, row: Row, option: Option) -> Activity | None:
        """Work that has its machine, or is late with a resource that it needs."""
        lane = self.floor.lanes[row.machine]
        for other in (*lane.tasks, lane.next) if self.floor.is_exclusive(option) else ():
            if other and other is not task:
                return other
        for member, amount in _named_needs(option):
            holders = {
                at: held for at, held in self._holders[member].items() if at.state == "running"
            }
            self._holders[member] = holders
            if amount + sum(holders.values()) > self.index.instance.resources[member].capacity:
                return next((other for other in holders if _is_late(other, row.start)), None)
        return None

    def note_running(self, task: Activity) -> None:
        for member, amount in _named_needs(task.option):
            self._holders[member][task] = amount

    def _sources(self, row: Row) -> Iterator[tuple[Activity, Arc]]:
        for key, arc in self.index.predecessors(row.key):
            before = self.floor.tasks.get(key)
            # One that was planned later has only come before it by a change of the routing.
            if before and self.first_planned.get(key, 0) <= row.start:
                yield before, arc
        job = self.index.job(row.job)
        for operation in job.operations if job.is_open else ():
            other = self.floor.tasks.get((job.id, operation.id))
            if other and other.key != row.key and other.state in ("running", "done"):
                yield other, Arc(0, 0, 0, 0, operation.wait_after)

    def _arrival_from(self, before: Activity, arc: Arc, machine: str) -> int:
        plan, machines = before.followed, self.index.machines
        route = machines[before.machine], machines[machine]
        lag = arc.lag + self.index.instance.transport.time(*route) * arc.is_transported
        if arc.transfer_share < 1:
            batch = int(before.option.work * arc.transfer_share)
            return 0 if plan and plan.start == before.start else before.start + batch + lag
        return 0 if plan and before.end <= plan.end else before.end + lag


def _is_late(task: Activity, time: int) -> bool:
    plan = task.followed
    return plan is None or plan.start != task.start or plan.end <= time


def _named_needs(option: Option) -> list[tuple[int, int]]:
    return [
        (demand.members[0], demand.amount)
        for demand in option.demands
        if len(demand.members) == 1 and demand.during & Phase.RUN
    ]

"""The search's view of a revision: only the work that it may move, compiled."""

from collections.abc import Collection, Mapping
from functools import partial

from shoploom.schemas.floor.model import Past, Pin
from shoploom.schemas.floor.safe_start import deadline_bound
from shoploom.schemas.revision.future.shifting import old_order
from shoploom.schemas.revision.model import Revision, Slot
from shoploom.schemas.revision.plant import Plant, Row
from shoploom.schemas.revision.remainder import Remainder
from shoploom.solver.plan import Candidate
from shoploom.solver.repair.prices import change_prices
from shoploom.solver.workshop import Entry, Workshop

_MEANS_OVER_JOBS = ("mean_tardiness", "mean_flow_time")


class Replanning:
    def __init__(self, revision: Revision, plant: Plant, frozen: list[Slot], past: Past) -> None:
        """Raises SolveError if the work fits its machines in no plan that the search can hold."""
        self.plant, self.frozen = plant, frozen
        unscheduled = {stranded.key for stranded in revision.unscheduled}
        placed: list[Row] = [*revision.history, *frozen]
        self.remainder = Remainder(plant, revision.now, placed, revision.lost, unscheduled)
        floor = self.remainder.floor
        floor.past = past
        for slot in revision.previous:
            if step := self.remainder.steps.get(slot.key):
                promised = Pin(plant.machine_index[slot.machine], slot.start)
                floor.jobs[step[0]].operations[step[1]].promised = promised

        incomplete = {job for job, _ in unscheduled}
        for name in incomplete:
            floor.jobs[plant.job_index[name]].due = None
        weights = _over_complete_jobs(revision.weights(), len(floor.jobs), len(incomplete))
        self.bounds_hold = not incomplete or "mean_flow_time" not in weights
        """The search counts the flow time of incomplete jobs, which the schedule does not."""
        self.prices = change_prices(floor, weights, revision.stability)
        urgent = self._entries(revision.shifted) if any(deadline_bound(floor)) else []
        self._compile = partial(Workshop, floor, weights, self.prices, safe_start=urgent)
        self.workshop = self._compile()

    def candidate(self, plan: Collection[Slot]) -> Candidate:
        return self.workshop.plan_from(self._entries(plan))

    def plan(self, candidate: Candidate) -> list[Slot]:
        return [*self.frozen, *map(self.remainder.slot, self.workshop.placements(candidate.plan))]

    def keep_pauses(self, plan: Collection[Slot]) -> None:
        """A right shift leaves gaps, which timing its order would close. This holds them open."""
        starts = {slot.key: slot.start for slot in plan}
        early = [
            slot.key for slot in self.plan(self.candidate(plan)) if slot.start < starts[slot.key]
        ]
        for key in early:
            job, step = self.remainder.steps[key]
            self.remainder.floor.jobs[job].operations[step].not_before = starts[key]
        if early:
            self.workshop = self._compile()

    def _entries(self, plan: Collection[Slot]) -> list[Entry]:
        steps, machines = self.remainder.steps, self.plant.machine_index
        slots = {slot.key: slot for slot in plan if slot.key in steps}
        order = old_order(self.plant, slots, slots)
        return [(*steps[key], machines[slots[key].machine]) for key in order]


def _over_complete_jobs(weights: Mapping[str, float], jobs: int, left_out: int) -> dict[str, float]:
    """The search takes means over all the floor's jobs; the schedule, over the complete ones."""
    scale = jobs / max(jobs - left_out, 1)
    return {name: w * scale if name in _MEANS_OVER_JOBS else w for name, w in weights.items()}

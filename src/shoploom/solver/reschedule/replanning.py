"""The search's view of a revision: only the work that it may move, compiled."""

from collections.abc import Collection, Mapping
from functools import partial

from shoploom.domain.model import Past, Pin
from shoploom.domain.revision.future.shifting import old_order
from shoploom.domain.revision.model import Revision, Slot
from shoploom.domain.revision.plant import Plant, Row
from shoploom.domain.revision.remainder import Remainder
from shoploom.domain.safe_start import bound_steps
from shoploom.solver.construct.builder import Entry, PlanBuilder
from shoploom.solver.reschedule.prices import change_prices
from shoploom.solver.timing.plan import Candidate

_MEANS_OVER_JOBS = ("mean_tardiness", "mean_flow_time")


class Replanning:
    def __init__(self, revision: Revision, plant: Plant, frozen: list[Slot], past: Past) -> None:
        """Raises SolveError if the work fits its machines in no plan that the search can hold."""
        self.plant, self.frozen = plant, frozen
        unscheduled = {stranded.key for stranded in revision.unscheduled}
        placed: list[Row] = [*revision.history, *frozen]
        self.remainder = Remainder(plant, revision.now, placed, revision.lost, unscheduled)
        instance = self.remainder.instance
        instance.past = past
        for slot in revision.previous:
            if step := self.remainder.steps.get(slot.key):
                promised = Pin(plant.machine_index[slot.machine], slot.start)
                instance.jobs[step[0]].operations[step[1]].previous = promised

        incomplete = {job for job, _ in unscheduled}
        for name in incomplete:
            instance.jobs[plant.job_index[name]].due = None
        weights = _over_complete_jobs(revision.weights(), len(instance.jobs), len(incomplete))
        self.bounds_hold = not incomplete or "mean_flow_time" not in weights
        """The search counts the flow time of incomplete jobs, which the schedule does not."""
        self.prices = change_prices(instance, weights, revision.stability)
        urgent = self._entries(revision.shifted) if any(bound_steps(instance)) else []
        self._compile = partial(PlanBuilder, instance, weights, self.prices, safe_start=urgent)
        self.builder = self._compile()

    def candidate(self, plan: Collection[Slot]) -> Candidate:
        return self.builder.plan_from(self._entries(plan))

    def plan(self, candidate: Candidate) -> list[Slot]:
        return [*self.frozen, *map(self.remainder.slot, self.builder.placements(candidate.plan))]

    def keep_pauses(self, plan: Collection[Slot]) -> None:
        """A right shift leaves gaps, which timing its order would close. This holds them open."""
        starts = {slot.key: slot.start for slot in plan}
        early = [
            slot.key for slot in self.plan(self.candidate(plan)) if slot.start < starts[slot.key]
        ]
        for key in early:
            job, step = self.remainder.steps[key]
            self.remainder.instance.jobs[job].operations[step].not_before = starts[key]
        if early:
            self.builder = self._compile()

    def _entries(self, plan: Collection[Slot]) -> list[Entry]:
        steps, machines = self.remainder.steps, self.plant.machine_index
        slots = {slot.key: slot for slot in plan if slot.key in steps}
        order = old_order(self.plant, slots, slots)
        return [(*steps[key], machines[slots[key].machine]) for key in order]


def _over_complete_jobs(weights: Mapping[str, float], jobs: int, left_out: int) -> dict[str, float]:
    """The search takes means over all the floor's jobs; the schedule, over the complete ones."""
    scale = jobs / max(jobs - left_out, 1)
    return {name: w * scale if name in _MEANS_OVER_JOBS else w for name, w in weights.items()}

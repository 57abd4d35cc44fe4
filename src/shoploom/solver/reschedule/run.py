"""Publishes the right shift at once, and keeps it until a plan is worth changing to."""

import secrets
from dataclasses import dataclass

from shoploom.domain.revision.model import Revision, Slot, slots_of
from shoploom.domain.revision.plant import Plant
from shoploom.solver.bounds import metric_bounds
from shoploom.solver.contract import (
    Monitor,
    Result,
    ScheduleDocument,
    Snapshot,
    SolveError,
    StopReason,
)
from shoploom.solver.engine import Engine, Standing, available_cores
from shoploom.solver.report import verdict
from shoploom.solver.reschedule.audit import audit
from shoploom.solver.reschedule.document import Scribe
from shoploom.solver.reschedule.replanning import Replanning
from shoploom.solver.reschedule.risk import risk_of
from shoploom.solver.runtime.jit import search_time
from shoploom.solver.search.interface import meets


def repair(
    revision: Revision, monitor: Monitor | None = None, resume: Snapshot | None = None
) -> Result:
    """`resume` is a checkpoint to go on from, with what remains of the time limit."""
    run = _Repair(revision, monitor or Monitor(), resume)
    result = run.run()
    if violation := next(audit(revision, result.best.schedule), None):
        raise SolveError(f"The schedule failed its check: {violation.message}")
    if revision.uncertainty:
        result.best.schedule["risk"] = risk_of(
            run.best.plan, run.scribe, revision.uncertainty, result
        )
    return result


@dataclass(frozen=True)
class _Proposal:
    plan: list[Slot]
    schedule: ScheduleDocument

    @property
    def objective(self) -> float:
        return _without_noise(self.schedule["objective"])

    @property
    def rank(self) -> tuple[float, float]:
        return self.objective, self.schedule["metrics"]["makespan"]


def _without_noise(value: float) -> float:
    return float(f"{value:.12g}")


class _Repair(Monitor):
    """It stands between the search and the monitor, which hears only of plans that are kept."""

    def __init__(self, revision: Revision, monitor: Monitor, resume: Snapshot | None) -> None:
        self.began = search_time() - (resume.elapsed if resume else 0.0)
        self.revision, self.monitor = revision, monitor
        self.wants_snapshots = monitor.wants_snapshots
        self.plant = Plant(revision.problem)
        self.scribe = Scribe(revision, self.plant)
        self.lower_bound = 0.0
        self.right_shift = self._propose(revision.shifted)
        self.first = self._propose(self._plan_in(resume.schedule)) if resume else self.right_shift
        self.best = self.first

    def should_stop(self) -> bool:
        return self.monitor.should_stop()

    def progress(self, fraction: float, elapsed: float, objective: float) -> None:
        self.monitor.progress(fraction, elapsed, self.best.schedule["objective"])

    def run(self) -> Result:
        self._publish()
        keys = set(self.revision.frozen)
        frozen = [slot for slot in self.revision.shifted if slot.key in keys]
        if len(frozen) == len(self.revision.shifted):
            self.lower_bound = self.best.schedule["objective"]
            return self._unsearched("optimal")
        try:
            self.search = Replanning(self.revision, self.plant, frozen, self.scribe.past(frozen))
        except SolveError:
            return self._unsearched("finished")
        if self._leaves_nothing_to_gain():
            return self._unsearched("optimal")
        return self._searched()

    def _searched(self) -> Result:
        settings = self.revision.solver
        outcome = Engine(
            self.search.builder,
            settings,
            self,
            publish=self._publish_if_kept,
            given=[self.search.candidate(self.best.plan)],
            began=self.began,
        ).run()
        if settings.iterations:
            self.best = self.first  # What was published on the way depends on the clock.
        self._consider(outcome.standing)
        best = self._snapshot()
        is_unproven = outcome.stop_reason == "optimal" and not best.schedule["optimal"]
        reason = "finished" if is_unproven else outcome.stop_reason
        return Result(best, reason, outcome.seed, outcome.threads, outcome.iterations)

    def _unsearched(self, reason: StopReason) -> Result:
        settings = self.revision.solver
        seed = secrets.randbelow(2**31) if settings.seed is None else settings.seed
        return Result(self._snapshot(), reason, seed, settings.threads or available_cores(), 0)

    def _leaves_nothing_to_gain(self) -> bool:
        """An untouched plan that meets the bound could only be changed at a loss."""
        revision, builder = self.revision, self.search.builder
        has_new_work = len(revision.shifted) > len(revision.previous)
        if has_new_work or not revision.stability or self.best.schedule["changes"]["moved"]:
            return False
        bounds = metric_bounds(builder.data, builder.first.plan.order)
        self._note_bound(float(builder.data.goal.weights @ bounds))
        return meets(self.best.schedule["objective"], self.lower_bound)

    def _publish_if_kept(self, standing: Standing) -> None:
        if self._consider(standing):
            self._publish()

    def _consider(self, standing: Standing) -> bool:
        self._note_bound(standing.lower_bound)
        proposal = self._propose(self.search.plan(standing.best))
        if not self._is_worth_changing_to(proposal):
            return False
        self.best = proposal
        return True

    def _is_worth_changing_to(self, proposal: _Proposal) -> bool:
        """It must be the better plan, and still be so once its changes are paid for."""
        best = self.best
        total, best_total = self._with_changes(proposal), self._with_changes(best)
        if proposal.rank < best.rank:
            return total <= best_total
        is_as_good = best is not self.right_shift and proposal.objective == best.objective
        return is_as_good and total < best_total

    def _with_changes(self, proposal: _Proposal) -> float:
        movement, prices = self.scribe.movement(proposal.plan), self.search.prices
        price = (
            prices.reassignment * movement.reassigned + prices.start_shift * movement.total_shift
        )
        return _without_noise(proposal.objective + price)

    def _note_bound(self, bound: float) -> None:
        self.lower_bound = bound if self.search.bounds_hold else 0.0

    def _propose(self, plan: list[Slot]) -> _Proposal:
        return _Proposal(plan, self.scribe.schedule(plan))

    def _plan_in(self, schedule: ScheduleDocument) -> list[Slot]:
        keys = {slot.key for slot in self.revision.shifted}
        return [slot for slot in slots_of(schedule) if slot.key in keys]

    def _snapshot(self) -> Snapshot:
        objective = self.best.schedule["objective"]
        # The right shift can use time in front of frozen work, which the bound knows nothing of.
        bound = self.lower_bound if meets(self.lower_bound, objective) else min(0.0, objective)
        schedule = self.best.schedule | verdict(objective, bound)
        return Snapshot(schedule, [], search_time() - self.began)

    def _publish(self) -> None:
        if self.wants_snapshots:
            self.monitor.publish(self._snapshot())

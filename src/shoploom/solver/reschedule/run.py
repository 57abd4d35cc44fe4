"""Publishes the right shift at once, and keeps it until a plan is worth changing to."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager

from shoploom.domain.revision.model import Revision
from shoploom.domain.revision.remaining import FloorState
from shoploom.domain.revision.rows import open_rows
from shoploom.gc_tuning import collector_paused
from shoploom.solver.bounds import metric_bounds
from shoploom.solver.contract import Monitor, Result, Snapshot, SolveError, StopReason
from shoploom.solver.engine import Engine, Standing
from shoploom.solver.reschedule.answers import Answers
from shoploom.solver.reschedule.changes import moves
from shoploom.solver.reschedule.goal import RepairGoal
from shoploom.solver.reschedule.incumbent import Incumbent, Proposal
from shoploom.solver.reschedule.replanning import Replanning
from shoploom.solver.reschedule.risk import risk_of
from shoploom.solver.runtime.jit import search_time
from shoploom.solver.runtime.machine import available_cores
from shoploom.solver.search.interface import meets, meets_the_rest
from shoploom.solver.timing.plan import Candidate

_SEARCH_PER_PUBLISH = 20
"""However long the history, writing schedules on the way takes only so small a part of the time."""


def repair(
    revision: Revision, monitor: Monitor | None = None, resume: Snapshot | None = None
) -> Result:
    """`resume` is a checkpoint to go on from, with what remains of the time limit."""
    run = _Repair(revision, monitor or Monitor(), resume)
    result = run.run()
    if uncertainty := revision.uncertainty:
        plan = run.incumbent.best.plan
        result.best.schedule["risk"] = risk_of(plan, revision, run.floor, uncertainty, result)
    return result


class _Repair(Monitor):
    """It stands between the search and the monitor, which hears only of plans that are kept."""

    @collector_paused()
    def __init__(self, revision: Revision, monitor: Monitor, resume: Snapshot | None) -> None:
        self.revision, self.monitor = revision, monitor
        self.wants_snapshots = monitor.wants_snapshots
        done = sum(work.state == "done" for work in revision.history)
        self.history_share = done / max(len(revision.history) + len(revision.shifted), 1)
        """Of the time for reading the request and writing schedules. The search is not charged."""
        spent = monitor.head_start * (1 - self.history_share) + (resume.elapsed if resume else 0.0)
        self.began = search_time() - spent
        self.engine: Engine | None = None
        self.publish_at = 0.0
        self.due_buffer = None
        with self._mostly_history():
            self.floor = FloorState.of(revision)
            self.goal = RepairGoal(revision, self.floor, revision.closed_up or revision.shifted)
            self.incumbent = Incumbent(self.goal)
            self.answers = Answers(revision, self.floor, self.incumbent)
        if revision.timing == "just_in_time":
            self.due_buffer = self.floor.index.clock.duration(revision.due_buffer)
        self.start = self.incumbent.best
        self.checkpoint = None
        if resume:
            keys = {row.key for row in revision.shifted}
            rows = [row for row in open_rows(resume.schedule) if row.key in keys]
            self.checkpoint = self.incumbent.best = self.incumbent.proposal(rows)

    def should_stop(self) -> bool:
        return self.monitor.should_stop()

    def progress(self, fraction: float, elapsed: float, objective: float) -> None:
        self.monitor.progress(fraction, elapsed, self.answers.published_objective or objective)

    def run(self) -> Result:
        self._publish()
        revision, best = self.revision, self.incumbent.best
        if len(revision.frozen) == len(revision.shifted) and not revision.promised:
            self.answers.bound, self.answers.proven_rest = best.merit.objective, best.merit.rest
            return self._unsearched("optimal")
        try:
            self._prepare_search()
        except SolveError:
            return self._unsearched("finished")
        if self._leaves_nothing_to_gain():
            return self._unsearched("optimal")
        return self._unsearched("finished") if revision.is_echo else self._searched()

    def _prepare_search(self) -> None:
        goal, incumbent, frozen = self.goal, self.incumbent, set(self.revision.frozen)

        def compiled() -> Replanning:
            plan, places = self.start.plan, incumbent.reference
            return Replanning(
                goal.instance(),
                plan,
                frozen,
                goal.search_levels,
                places,
                goal.prices,
                waits_for_dues=self.due_buffer is not None,
            )

        with self._mostly_history():
            self.search = compiled()
        self.given = self.search.candidate(incumbent.best.plan)
        if self.due_buffer is not None and self.given.is_valid and not self.revision.is_echo:
            incumbent.start_from(self._proposal(self.given))
            self.search = compiled()
            self.given = self.search.candidate(incumbent.best.early)
        first = self.search.builder.first
        own = float(self.search.builder.data.goal.weights @ first.metrics)
        self.offset = goal.judge.merit(self.search.plan(first)).objective - own
        """From the search's objective to that of a merit."""

    def _searched(self) -> Result:
        settings, first = self.revision.solver, self.incumbent.best
        self.engine = Engine(
            self.search.builder,
            settings,
            self,
            publish=self._publish_if_kept,
            given=[self.given],
            began=self.began,
        )
        outcome = self.engine.run()
        if settings.iterations:
            self.incumbent.best = first  # What was published on the way depends on the clock.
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
        revision, builder, best = self.revision, self.search.builder, self.incumbent.best
        has_new_work = len(revision.shifted) > len(revision.previous)
        has_moved = moves({row.key: row for row in revision.previous}, best.plan)
        if has_new_work or has_moved or not revision.stability or any(best.merit.rest):
            return False
        bounds = metric_bounds(builder.compiled)
        self._note_bound(float(builder.data.goal.weights @ bounds))
        return self.answers.bound is not None and meets(best.merit.objective, self.answers.bound)

    def _publish_if_kept(self, standing: Standing) -> None:
        if search_time() >= self.publish_at and self._consider(standing):
            self._publish()

    def _consider(self, standing: Standing) -> bool:
        self._note_bound(standing.lower_bound)
        if not standing.best.is_valid:
            return False
        proposal = self._proposal(standing.best)
        if meets_the_rest(standing.best, standing.bounds):
            self.answers.proven_rest = proposal.early_merit.rest
        checked = self.incumbent.best
        if not self.incumbent.consider(proposal):
            return False
        try:
            with self._mostly_history():
                self.answers.checked()
        except SolveError as error:
            # The floor must not be left without a plan while there is a sound one.
            self.incumbent.best = checked
            self.answers.discarded = str(error)
        return self.incumbent.best is proposal

    def _proposal(self, candidate: Candidate) -> Proposal:
        early = self.search.plan(candidate)
        if self.due_buffer is None:
            return self.incumbent.proposal(early)
        return self.incumbent.proposal(self.search.plan(candidate, self.due_buffer), early)

    def _note_bound(self, bound: float) -> None:
        self.answers.bound = bound + self.offset if self.goal.bounds_hold else None

    def _snapshot(self) -> Snapshot:
        with self._mostly_history():
            schedule = self.answers.checked()
        return Snapshot(schedule, [], search_time() - self.began)

    def _publish(self) -> None:
        if self.wants_snapshots:
            began = search_time()
            self.monitor.publish(self._snapshot())
            cost = (search_time() - began) * self.history_share
            self.publish_at = search_time() + _SEARCH_PER_PUBLISH * cost

    @contextmanager
    def _mostly_history(self) -> Iterator[None]:
        began = search_time()
        yield
        self.began += (search_time() - began) * self.history_share
        if self.engine:
            self.engine.began = self.began

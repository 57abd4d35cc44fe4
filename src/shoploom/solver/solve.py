"""Request in, checked schedule out."""

from dataclasses import replace
from functools import partial

import numpy as np

from shoploom.checker import Checker
from shoploom.domain.clock import Clock
from shoploom.domain.lowering import lower
from shoploom.gc_tuning import collector_paused
from shoploom.schemas.metrics import METRICS
from shoploom.schemas.request import SolveRequest
from shoploom.solver.construct.builder import PlanBuilder
from shoploom.solver.construct.warm_starts import as_it_stands, given_schedules
from shoploom.solver.contract import Monitor, Result, ScheduleDocument, Snapshot, SolveError
from shoploom.solver.engine import Engine, Outcome, Standing
from shoploom.solver.feasibility.pins import pinned_rows
from shoploom.solver.feasibility.safe_start import safe_start
from shoploom.solver.report import build_schedule, verdict
from shoploom.solver.risk.report import measure_risks
from shoploom.solver.runtime.jit import search_time
from shoploom.solver.search.interface import meets_the_rest
from shoploom.solver.search.pareto.archive import Archive, front_size
from shoploom.solver.search.pareto.geometry import knee
from shoploom.solver.timing.plan import Candidate

Built = tuple[Candidate, ScheduleDocument]


def solve(
    request: SolveRequest, monitor: Monitor | None = None, resume: Snapshot | None = None
) -> Result:
    """`resume` is a checkpoint to go on from, with what remains of the time limit."""
    return _Solve(request, monitor or Monitor(), resume).run()


class _Solve:
    @collector_paused()
    def __init__(self, request: SolveRequest, monitor: Monitor, resume: Snapshot | None) -> None:
        self.began = search_time() - monitor.head_start - (resume.elapsed if resume else 0.0)
        self.request, self.monitor, self.weights = request, monitor, request.weights()
        self.axes = [METRICS.index(name) for name in request.front_metrics()]
        self.optimizes_risk = bool(request.uncertainty and request.uncertainty.optimize)
        self.instance = lower(request.problem)
        self.checker = Checker(request.problem)
        is_late = request.timing == "just_in_time"
        self.due_buffer = (
            Clock.of(request.problem).duration(request.due_buffer) if is_late else None
        )
        pinned = pinned_rows(self.instance)
        self.builder = PlanBuilder(
            self.instance,
            request.levels(),
            pinned=pinned,
            safe_start=partial(safe_start, self.instance, pinned),
            waits_for_dues=is_late,
        )
        self.given = list(given_schedules(request, resume, self.builder, self.checker))
        self.kept: list[Built] = [
            (as_it_stands(self.builder.data, given.retimed.plan, given.schedule), given.schedule)
            for given in self.given
            if given.schedule and not is_late
        ]
        """Valid given schedules, which the answer is no worse than."""
        self.built: list[Built] = []
        """The last answer: most points of a front stay from one snapshot to the next."""

    def run(self) -> Result:
        given = [each.retimed for each in self.given]
        if self.due_buffer is not None and self.request.solver.algorithm == "auto":
            # Of equal plans the first stays, and work can be put off only as its order allows.
            # A published method keeps its own order.
            given.append(self.builder.plan_by_due())
        outcome = Engine(
            self.builder,
            self.request.solver,
            self.monitor,
            publish=self._publish,
            given=given,
            front_metrics=self.request.front_metrics(),
            uncertainty=self.request.uncertainty,
            began=self.began,
        ).run()
        schedules = self._schedules(outcome.standing)
        standing = replace(outcome.standing, elapsed=search_time() - self.began)
        best = self._snapshot(self._with_risk(schedules, outcome), standing)
        return Result(best, outcome.stop_reason, outcome.seed, outcome.threads, outcome.iterations)

    def _publish(self, standing: Standing) -> None:
        self.monitor.publish(self._snapshot(self._schedules(standing), standing))

    def _answer(self, standing: Standing) -> list[Candidate]:
        """The one best plan, or the points of the front."""
        if self.optimizes_risk:
            # The search has weighed the given plans by their expected objective.
            return [standing.best]
        found = [*standing.front, standing.best, *(candidate for candidate, _ in self.kept)]
        if not self.axes:
            return [min(found, key=lambda candidate: candidate.rank)]
        # There is room for a checkpoint's points beside the search's own.
        archive = Archive(self.axes, 2 * front_size(self.builder.data) + 2)
        archive.extend(found)
        return archive.members

    def _schedules(self, standing: Standing) -> list[ScheduleDocument]:
        known = {id(candidate): schedule for candidate, schedule in [*self.kept, *self.built]}
        built = [
            (each, known.get(id(each)) or self._build(each)) for each in self._answer(standing)
        ]
        self.built = built if self.due_buffer is None else self._as_postponed(built)
        return [self._judged(*each, standing) for each in self.built]

    def _as_postponed(self, built: list[Built]) -> list[Built]:
        """Putting work off changes its metrics, so one point of a front may then beat another."""
        data = self.builder.data
        built = [(as_it_stands(data, each.plan, schedule), schedule) for each, schedule in built]
        if not self.axes:
            return built
        archive, schedules = (
            Archive(self.axes, len(built)),
            {id(each): schedule for each, schedule in built},
        )
        archive.extend(each for each, _ in built)
        return [(each, schedules[id(each)]) for each in archive.members]

    @collector_paused()
    def _build(self, candidate: Candidate) -> ScheduleDocument:
        placements = self.builder.placements(candidate.plan, self.due_buffer)
        schedule = build_schedule(
            self.request.problem,
            self.instance,
            placements,
            self.weights,
            None,
            self.builder.compiled,
        )
        if violations := self.checker.verify(schedule):
            raise SolveError(f"The schedule failed its check: {violations[0].message}")
        return schedule

    def _judged(
        self, candidate: Candidate, schedule: ScheduleDocument, standing: Standing
    ) -> ScheduleDocument:
        judged = schedule | verdict(schedule["objective"], standing.lower_bound)
        # The bound is on one nominal figure, and proves nothing of a front or an expectation.
        if self.axes or self.optimizes_risk or not meets_the_rest(candidate, standing.bounds):
            judged["optimal"] = False
        return judged

    def _snapshot(self, schedules: list[ScheduleDocument], standing: Standing) -> Snapshot:
        if not self.axes:
            return Snapshot(schedules[0], [], standing.elapsed)
        points = np.array([candidate.metrics[self.axes] for candidate, _ in self.built])
        return Snapshot(schedules[knee(points)], schedules, standing.elapsed)

    def _with_risk(
        self, schedules: list[ScheduleDocument], outcome: Outcome
    ) -> list[ScheduleDocument]:
        uncertainty = self.request.uncertainty
        if uncertainty is None:
            return schedules
        plans = [candidate.plan for candidate, _ in self.built]
        risks = measure_risks(
            self.builder, plans, uncertainty, outcome.seed, outcome.threads, self.due_buffer
        )
        return [schedule | {"risk": risk} for schedule, risk in zip(schedules, risks, strict=True)]

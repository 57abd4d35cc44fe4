"""Request in, checked schedule out."""

from collections.abc import Iterable, Mapping
from typing import Any

from shoploom.schemas.floor.resolve import resolve
from shoploom.schemas.floor.safe_start import safe_start
from shoploom.schemas.request import SolveRequest
from shoploom.solver.checker import check
from shoploom.solver.contract import Monitor, Result, ScheduleDocument, Snapshot, SolveError
from shoploom.solver.engine import Engine, Standing
from shoploom.solver.jit import search_time
from shoploom.solver.plan import Candidate
from shoploom.solver.report import build_schedule
from shoploom.solver.workshop import Workshop


def solve(
    request: SolveRequest, monitor: Monitor | None = None, resume: Snapshot | None = None
) -> Result:
    """`resume` is a checkpoint to go on from, with what remains of the time limit."""
    return _Solve(request, monitor or Monitor(), resume).run()


class _Solve:
    def __init__(self, request: SolveRequest, monitor: Monitor, resume: Snapshot | None) -> None:
        self.began = search_time() - (resume.elapsed if resume else 0.0)
        self.request, self.monitor, self.resume = request, monitor, resume
        self.floor = resolve(request.problem)
        self.workshop = Workshop(self.floor, request.weights(), safe_start=safe_start(self.floor))

    def run(self) -> Result:
        outcome = Engine(
            self.workshop,
            self.request.solver,
            self.monitor,
            publish=lambda standing: self.monitor.publish(self._snapshot(standing)),
            given=[self._plan_of(rows) for rows in self._given_rows()],
            front_metrics=self.request.front_metrics(),
            uncertainty=self.request.uncertainty,
            began=self.began,
        ).run()
        best = self._snapshot(outcome.standing)
        for schedule in best.front or [best.schedule]:
            self._verify(schedule)
        return Result(best, outcome.stop_reason, outcome.seed, outcome.threads, outcome.iterations)

    def _given_rows(self) -> Iterable[list[dict[str, Any]]]:
        if self.request.solver.start_from:
            yield [row.model_dump() for row in self.request.solver.start_from]
        if self.resume:
            for schedule in self.resume.front or [self.resume.schedule]:
                yield schedule["operations"]

    def _plan_of(self, rows: Iterable[Mapping[str, Any]]) -> Candidate:
        machines = {machine.id: index for index, machine in enumerate(self.floor.machines)}
        places = {
            (job.id, operation.id): (index, position)
            for index, job in enumerate(self.floor.jobs)
            for position, operation in enumerate(job.operations)
        }
        return self.workshop.plan_from(
            (*places[row["job"], row["operation"]], machines[row["machine"]])
            for row in sorted(rows, key=lambda row: (row["start"], row["end"]))
        )

    def _snapshot(self, standing: Standing) -> Snapshot:
        return Snapshot(self._schedule(standing.best, standing.lower_bound), [], standing.elapsed)

    def _schedule(self, candidate: Candidate, lower_bound: float | None) -> ScheduleDocument:
        placements = self.workshop.placements(candidate.plan)
        request = self.request
        return build_schedule(
            request.problem, self.floor, placements, request.weights(), lower_bound
        )

    def _verify(self, schedule: ScheduleDocument) -> None:
        report = check(self.request.problem, schedule["operations"])
        if not report.valid:
            raise SolveError(f"The schedule failed its check: {report.violations[0].message}")

"""A request to solve. Each function raises InvalidInput with every fault that can be told.

Checks that need a sound problem, such as whether its pins hold, come once its fields and references
are in order.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

from shoploom.domain.clock import Clock
from shoploom.domain.model import Instance
from shoploom.domain.validation import refuse_oversized, sound_instance, under
from shoploom.domain.validation.advice import warnings_about
from shoploom.domain.validation.findings import Findings
from shoploom.domain.validation.settings import (
    goal_faults,
    refusal_faults,
    solver_faults,
    start_from_faults,
)
from shoploom.domain.validation.summary import summarize
from shoploom.domain.validation.times import row_time_faults
from shoploom.gc_tuning import collector_paused
from shoploom.schemas.limits import Limits
from shoploom.schemas.problem import Problem
from shoploom.schemas.request import SolveRequest
from shoploom.schemas.summary import Summary
from shoploom.solver.feasibility.faults import feasibility_faults, hopeless_dates


@dataclass(frozen=True)
class Accepted:
    request: SolveRequest
    instance: Instance

    @property
    def problem(self) -> Problem:
        return self.request.problem

    @cached_property
    def warnings(self) -> list[str]:
        return warnings_about(
            self.problem, self.instance, hopeless_dates(self.instance, Clock.of(self.problem))
        )

    @cached_property
    def summary(self) -> Summary:
        return summarize(self.request, self.instance)


@collector_paused()
def validate_request(data: Any, limits: Limits | None = None) -> Accepted:
    limits = limits or Limits()
    refuse_oversized(data.get("problem") if isinstance(data, dict) else None, limits, "/problem")
    findings = Findings()
    request = findings.read(SolveRequest, data)
    findings.add(chain(goal_faults(request, limits), solver_faults(request.solver, limits)))
    if instance := _schedulable_instance(request.problem, limits, findings, "/problem"):
        rows, clock = request.solver.start_from or [], Clock.of(request.problem)
        findings.add(refusal_faults(request.solver, instance))
        findings.add(start_from_faults(request.solver, instance))
        findings.add(row_time_faults(rows, clock, "/solver/start_from"))
    return Accepted(request, findings.conclude(instance))


@collector_paused()
def validate_problem(data: Any, limits: Limits | None = None, at: str = "") -> Accepted:
    """A problem alone, as a request with every default. `at` is its place in a larger document."""
    limits = limits or Limits()
    refuse_oversized(data, limits, at)
    findings = Findings()
    problem = findings.read(Problem, data, at)
    instance = findings.conclude(_schedulable_instance(problem, limits, findings, at))
    return Accepted(SolveRequest(problem=problem), instance)


def _schedulable_instance(
    problem: Problem, limits: Limits, findings: Findings, at: str
) -> Instance | None:
    instance = sound_instance(problem, limits, findings, at)
    if instance:
        findings.add(under(at, feasibility_faults(instance, Clock.of(problem))))
    return instance

"""Decides whether a request is accepted. Whatever is accepted has a schedule.

Each function raises InvalidInput with every fault that can be told. Checks that need a sound
problem, such as whether its pins hold, come once its fields and references are in order.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

from shoploom.domain.clock import Clock
from shoploom.domain.model import Instance
from shoploom.domain.resolve import resolve
from shoploom.domain.safe_start import safe_start
from shoploom.domain.validation.advice import warnings_about
from shoploom.domain.validation.feasibility import feasibility_faults
from shoploom.domain.validation.findings import Findings
from shoploom.domain.validation.reach import reach_faults, row_reach_faults
from shoploom.domain.validation.references import reference_faults
from shoploom.domain.validation.settings import (
    goal_faults,
    refusal_faults,
    solver_faults,
    start_from_faults,
)
from shoploom.domain.validation.sizes import raw_size_faults, size_faults
from shoploom.domain.validation.summary import summarize
from shoploom.domain.validation.times import row_time_faults, time_faults
from shoploom.gc_tuning import collector_paused
from shoploom.schemas.errors import Fault, InvalidInput
from shoploom.schemas.limits import Limits
from shoploom.schemas.problem import Problem
from shoploom.schemas.request import CheckRequest, SolveRequest
from shoploom.schemas.summary import Summary


@dataclass(frozen=True)
class Accepted:
    request: SolveRequest
    instance: Instance

    @property
    def problem(self) -> Problem:
        return self.request.problem

    @cached_property
    def warnings(self) -> list[str]:
        return warnings_about(self.problem, self.instance)

    @cached_property
    def summary(self) -> Summary:
        return summarize(self.request, self.instance)


@collector_paused()
def validate_request(data: Any, limits: Limits | None = None) -> Accepted:
    limits = limits or Limits()
    _refuse_oversized(data.get("problem") if isinstance(data, dict) else None, limits, "/problem")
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
    _refuse_oversized(data, limits, at)
    findings = Findings()
    problem = findings.read(Problem, data, at)
    instance = findings.conclude(_schedulable_instance(problem, limits, findings, at))
    return Accepted(SolveRequest(problem=problem), instance)


@collector_paused()
def validate_check(data: Any, limits: Limits | None = None) -> CheckRequest:
    """A problem and rows for the checker. The problem must be sound, but need have no schedule."""
    limits = limits or Limits()
    _refuse_oversized(data.get("problem") if isinstance(data, dict) else None, limits, "/problem")
    findings = Findings()
    request = findings.read(CheckRequest, data)
    if instance := _sound_instance(request.problem, limits, findings, "/problem"):
        clock = Clock.of(request.problem)
        findings.add(row_time_faults(request.operations, clock, "/operations"))
        if not findings.faults:
            findings.add(row_reach_faults(request, instance, limits))
    findings.conclude(instance)
    return request


def problem_faults(problem: Problem, limits: Limits) -> Iterator[Fault]:
    """What must be fixed before a problem can be resolved."""
    return chain(size_faults(problem, limits), reference_faults(problem), time_faults(problem))


def _refuse_oversized(data: Any, limits: Limits, at: str) -> None:
    if faults := list(_under(at, raw_size_faults(data, limits))):
        raise InvalidInput(faults)


def _sound_instance(
    problem: Problem, limits: Limits, findings: Findings, at: str
) -> Instance | None:
    faults = chain(size_faults(problem, limits), reference_faults(problem))
    if not any(findings.touch(f"{at}/{field}") for field in ("start", "timezone")):
        faults = chain(faults, time_faults(problem))
    if findings.add(_under(at, faults)) or findings.touch(at):
        return None
    instance = resolve(problem)
    return None if findings.add(_under(at, reach_faults(problem, instance, limits))) else instance


def _schedulable_instance(
    problem: Problem, limits: Limits, findings: Findings, at: str
) -> Instance | None:
    instance = _sound_instance(problem, limits, findings, at)
    if instance and not findings.add(_under(at, feasibility_faults(instance, Clock.of(problem)))):
        try:
            safe_start(instance)
        except InvalidInput as error:
            findings.add(_under(at, error.faults))
    return instance


def _under(at: str, faults: Iterable[Fault]) -> Iterator[Fault]:
    return (Fault(at + fault.pointer, fault.message) for fault in faults)

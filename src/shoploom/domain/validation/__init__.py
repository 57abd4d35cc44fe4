"""Whether a problem is sound: its fields, references, times and size. It may yet be impossible."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from shoploom.domain.clock import Clock
from shoploom.domain.lowering import lower
from shoploom.domain.model import Instance
from shoploom.domain.validation.findings import Findings
from shoploom.domain.validation.reach import reach_faults, row_reach_faults
from shoploom.domain.validation.references import reference_faults
from shoploom.domain.validation.settings import goal_faults as goal_faults
from shoploom.domain.validation.settings import refusal_faults as refusal_faults
from shoploom.domain.validation.settings import solver_faults as solver_faults
from shoploom.domain.validation.settings import start_from_faults as start_from_faults
from shoploom.domain.validation.sizes import raw_size_faults, size_faults
from shoploom.domain.validation.times import row_time_faults, time_faults
from shoploom.gc_tuning import collector_paused
from shoploom.schemas.errors import Fault, InvalidInput
from shoploom.schemas.limits import Limits
from shoploom.schemas.problem import Problem
from shoploom.schemas.request import CheckRequest
from shoploom.schemas.request import SolveRequest as SolveRequest
from shoploom.schemas.summary import Summary as Summary


@collector_paused()
def validate_check(data: Any, limits: Limits | None = None) -> CheckRequest:
    """A problem and rows for the checker. The problem must be sound, but need have no schedule."""
    limits = limits or Limits()
    refuse_oversized(data.get("problem") if isinstance(data, dict) else None, limits, "/problem")
    findings = Findings()
    request = findings.read(CheckRequest, data)
    if instance := sound_instance(request.problem, limits, findings, "/problem"):
        clock = Clock.of(request.problem)
        findings.add(row_time_faults(request.operations, clock, "/operations"))
        if not findings.faults:
            findings.add(row_reach_faults(request, instance, limits))
    findings.conclude(instance)
    return request


def problem_faults(problem: Problem, limits: Limits) -> Iterator[Fault]:
    """What must be fixed before a problem can be resolved."""
    return chain(size_faults(problem, limits), reference_faults(problem), time_faults(problem))


def refuse_oversized(data: Any, limits: Limits, at: str) -> None:
    if faults := list(under(at, raw_size_faults(data, limits))):
        raise InvalidInput(faults)


def sound_instance(
    problem: Problem, limits: Limits, findings: Findings, at: str
) -> Instance | None:
    faults = chain(size_faults(problem, limits), reference_faults(problem))
    if not any(findings.touch(f"{at}/{field}") for field in ("start", "timezone")):
        faults = chain(faults, time_faults(problem))
    if findings.add(under(at, faults)) or findings.touch(at):
        return None
    instance = lower(problem)
    return None if findings.add(under(at, reach_faults(problem, instance, limits))) else instance


def under(at: str, faults: Iterable[Fault]) -> Iterator[Fault]:
    return (Fault(at + fault.pointer, fault.message) for fault in faults)

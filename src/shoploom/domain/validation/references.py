"""Ids are unique, every reference finds its target, and `after` has no cycle."""

from collections.abc import Iterator, Sequence

from shoploom.domain.validation.cycles import cycle_faults
from shoploom.domain.validation.job_references import Finding, job_findings, need_findings
from shoploom.domain.validation.names import Names
from shoploom.domain.validation.names import repeats as repeats
from shoploom.schemas.errors import Fault
from shoploom.schemas.problem import Link, Machine, Problem


def reference_faults(problem: Problem) -> Iterator[Fault]:
    names = Names(problem)
    if not problem.jobs:
        yield Fault("/jobs", "There must be at least one job.")
    yield from _duplicate_ids(problem)
    for index, machine in enumerate(problem.machines):
        for pointer, message in _machine_findings(machine, names):
            yield Fault(f"/machines/{index}{pointer}", f"Machine '{machine.id}'{message}")
    for index, resource in enumerate(problem.resources):
        if missing := names.missing("calendar", resource.calendar):
            yield Fault(f"/resources/{index}/calendar", f"Resource '{resource.id}': {missing}")
    yield from _transport_faults(problem, names)
    for index, job in enumerate(problem.jobs):
        for pointer, message in job_findings(job, names):
            yield Fault(f"/jobs/{index}{pointer}", f"Job '{job.id}'{message}")
    yield from cycle_faults(problem.jobs)


def _duplicate_ids(problem: Problem) -> Iterator[Fault]:
    for field in ("machines", "jobs", "resources", "calendars", "materials"):
        for index, name in repeats([item.id for item in getattr(problem, field)]):
            yield Fault(f"/{field}/{index}/id", f"Duplicate id: two {field} are called '{name}'.")


def _repeated_links(links: Sequence[Link]) -> Iterator[tuple[int, str]]:
    for index, (origin, target) in repeats([(link.from_, link.to) for link in links]):
        yield index, f"duplicate row from '{origin}' to '{target}'."


def _machine_findings(machine: Machine, names: Names) -> Iterator[Finding]:
    if message := names.missing("calendar", machine.calendar):
        yield "/calendar", f": {message}"
    for row, message in _repeated_links(machine.setup.between if machine.setup else []):
        yield f"/setup/between/{row}", f", setups: {message}"
    yield from ((at, f": {message}") for at, message in need_findings(machine.needs, names))
    if machine.unlimited and machine.batch:
        yield "/batch", ": an `unlimited` machine has no capacity, so it takes no `batch`."


def _transport_faults(problem: Problem, names: Names) -> Iterator[Fault]:
    links = problem.transport.between if problem.transport else []
    for index, link in enumerate(links):
        for field, name in (("from", link.from_), ("to", link.to)):
            if message := names.missing("machine", name):
                yield Fault(f"/transport/between/{index}/{field}", f"Transport: {message}")
    for index, repeated in _repeated_links(links):
        yield Fault(f"/transport/between/{index}", f"Transport: {repeated}")

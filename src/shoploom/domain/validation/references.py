"""What a problem names is there, once, and its fields agree with each other."""

from collections.abc import Collection, Hashable, Iterator, Sequence
from itertools import islice
from typing import TypeVar

from shoploom.domain.validation.cycles import cycle_faults
from shoploom.schemas.errors import Fault, suggestion
from shoploom.schemas.problem import (
    Job,
    Link,
    Machine,
    Need,
    Operation,
    Option,
    Predecessor,
    Problem,
    as_need,
)

T = TypeVar("T", bound=Hashable)

_MOST_SUGGESTIONS = 20
_MOST_CANDIDATES = 2000
_CONFUSED_WITH = {
    "machine": "work centre",
    "work centre": "machine",
    "resource": "group",
    "group": "resource",
}


Finding = tuple[str, str]
"""A pointer from the thing at hand, and the end of a message about it."""


def repeats(values: Sequence[T]) -> Iterator[tuple[int, T]]:
    """Each value that came before, with its position."""
    if len(values) < 2 or len(set(values)) == len(values):
        return
    seen = set()
    for index, value in enumerate(values):
        if value in seen and value:
            yield index, value
        seen.add(value)


class Names:
    """An empty id stands for one that was itself faulty."""

    def __init__(self, problem: Problem) -> None:
        self.jobs = {job.id: job for job in problem.jobs}
        self.known: dict[str, Collection[str]] = {
            "machine": {machine.id for machine in problem.machines} or {""},
            "work centre": problem.work_centers() if problem.machines else {""},
            "job": self.jobs,
            "resource": {resource.id for resource in problem.resources},
            "group": problem.groups(),
            "calendar": {calendar.id for calendar in problem.calendars},
            "material": {material.id for material in problem.materials},
        }
        self.center_of = {machine.id: machine.work_center for machine in problem.machines}
        self._operations: dict[str, set[str]] = {}
        self._suggestions_left = _MOST_SUGGESTIONS

    def missing(self, kind: str, name: str | None) -> str | None:
        known = self.known[kind]
        if not name or name in known or "" in known:
            return None
        message = f"there is no {kind} '{name}'."
        if kind in _CONFUSED_WITH and name in self.known[_CONFUSED_WITH[kind]]:
            return f"{message} It is a {_CONFUSED_WITH[kind]}."
        return message + self._suggestion(name, known)

    def missing_operation(self, job: str, name: str | None) -> str | None:
        if job not in self._operations:
            self._operations[job] = set(self.jobs[job].operation_ids())
        known = self._operations[job]
        if not name or name in known:
            return None
        return f"job '{job}' has no operation '{name}'.{self._suggestion(name, known)}"

    def _suggestion(self, name: str, known: Collection[str]) -> str:
        self._suggestions_left -= 1
        if self._suggestions_left < 0:
            return ""
        return suggestion(name, islice(known, _MOST_CANDIDATES))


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


def job_findings(job: Job, names: Names) -> Iterator[Finding]:
    for index, other in enumerate(job.after):
        if message := names.missing("job", other):
            yield f"/after/{index}", f", `after`: {message}"
    ids = job.operation_ids()
    for index, name in repeats(ids):
        at = f"/operations/{index}" + ("/id" if job.operations[index].id else "")
        yield at, f": duplicate id, two operations are called '{name}'."
    for index, operation in enumerate(job.operations):
        if _is_plain_and_sound(operation, names):
            continue
        for pointer, text in _operation_findings(operation, job, names):
            yield f"/operations/{index}{pointer}", f", operation '{ids[index]}': {text}"


def need_findings(needs: Sequence[str | Need], names: Names) -> Iterator[Finding]:
    for index, need in enumerate(needs):
        at = f"/needs/{index}"
        if isinstance(need, str):
            if message := names.missing("resource", need):
                yield at, message
        elif (need.resource is None) == (need.group is None):
            yield at, "a need names either a `resource` or a `group`."
        elif message := names.missing("resource", need.resource):
            yield f"{at}/resource", message
        elif message := names.missing("group", need.group):
            yield f"{at}/group", message
    for index, name in repeats([need if isinstance(need, str) else "" for need in needs]):
        yield f"/needs/{index}", f"duplicate need for '{name}'; to hold more, give an `amount`."


def _is_plain_and_sound(operation: Operation, names: Names) -> bool:
    """Most operations of a large shop are settled by this quick look."""
    if operation.needs or operation.pin or operation.after or operation.consumes:
        return False
    if operation.max_wait_after is not None or operation.transfer_batch:
        return False
    seen = set()
    for option in operation.options:
        machine = option.machine
        if machine in seen or machine not in names.center_of or option.work_center is not None:
            return False
        if option.needs or not (option.duration or option.per_unit):
            return False
        seen.add(machine)
    return True


def _operation_findings(operation: Operation, job: Job, names: Names) -> Iterator[Finding]:
    options = operation.options
    for index, option in enumerate(options):
        yield from ((f"/options/{index}{at}", text) for at, text in _option(option, names))
    if len(options) > 1:
        yield from _repeated_options(options)
    if operation.needs:
        yield from need_findings(operation.needs, names)
    if operation.pin and (message := _pin_fault(operation.pin.machine, options, names)):
        yield "/pin/machine", message
    for index, link in enumerate(operation.after):
        yield from ((f"/after/{index}{at}", text) for at, text in _link(link, job, names))
    for index, row in enumerate(operation.consumes):
        if message := names.missing("material", row.material):
            yield f"/consumes/{index}/material", message
    if operation.max_wait_after is not None or operation.transfer_batch:
        yield from _flow_findings(operation, job)


def _option(option: Option, names: Names) -> Iterator[Finding]:
    if (option.machine is None) == (option.work_center is None):
        yield "", "an option names either a `machine` or a `work_center`."
    elif message := names.missing("work centre", option.work_center):
        yield "/work_center", message
    elif message := names.missing("machine", option.machine):
        yield "/machine", message
    if not option.duration and option.model_fields_set.isdisjoint(("duration", "per_unit")):
        yield "", "an option states `duration`, `per_unit` or both."
    yield from need_findings(option.needs, names)


def _repeated_options(options: list[Option]) -> Iterator[Finding]:
    if len({option.machine for option in options}) == len(options):
        return
    modes = [(each.machine, each.work_center, _wishes(each.needs)) for each in options]
    for index, (machine, center, _) in repeats(modes):
        if machine or center:
            at = f"/options/{index}/{'machine' if machine else 'work_center'}"
            yield at, f"duplicate option for '{machine or center}', with the same `needs`."


def _wishes(needs: list[str | Need]) -> frozenset[tuple[object, ...]]:
    return frozenset((n.resource, n.group, n.amount, n.during) for n in map(as_need, needs))


def _pin_fault(machine: str, options: list[Option], names: Names) -> str | None:
    if machine not in names.center_of:
        return names.missing("machine", machine)
    center = names.center_of[machine]
    if any(each.machine == machine or (center and each.work_center == center) for each in options):
        return None
    return f"it is pinned to machine '{machine}', which is not among its options."


def _link(link: Predecessor, job: Job, names: Names) -> Iterator[Finding]:
    owner = link.job or job.id
    if link.job is None and link.operation is None:
        yield "", "an entry of `after` names an `operation`, a `job` or both."
    elif message := names.missing("job", link.job):
        yield "/job", f"`after`: {message}"
    elif owner in names.jobs and (message := names.missing_operation(owner, link.operation)):
        yield "/operation", f"`after`: {message}"


def _flow_findings(operation: Operation, job: Job) -> Iterator[Finding]:
    fields = [
        name
        for name in ("max_wait_after", "transfer_batch")
        if getattr(operation, name) is not None
    ]
    if job.routing != "fixed":
        for name in fields:
            yield f"/{name}", f"`{name}` needs a fixed routing, but the job's is {job.routing}."
    elif len(fields) > 1:
        yield "/transfer_batch", "`max_wait_after` and `transfer_batch` do not go together."

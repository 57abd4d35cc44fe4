"""Ids are unique, every reference finds its target, and `after` has no cycle."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from itertools import islice
from typing import TypeVar

from shoploom.schemas.errors import Fault, suggestion
from shoploom.schemas.problem import Job, Link, Operation, Option, Problem

T = TypeVar("T", bound=Hashable)

_MOST_SUGGESTIONS = 20
_MOST_CANDIDATES = 2000
_MOST_IDS_OF_A_CYCLE = 12


def reference_faults(problem: Problem) -> Iterator[Fault]:
    names = _Names(problem)
    if not problem.jobs:
        yield Fault("/jobs", "There must be at least one job.")
    yield from _duplicate_ids(problem)
    yield from _machine_faults(problem, names)
    yield from _transport_faults(problem, names)
    for index, job in enumerate(problem.jobs):
        for pointer, message in _job_faults(job, names):
            yield Fault(f"/jobs/{index}{pointer}", f"Job '{job.id}'{message}")
    yield from _cycles(problem.jobs)


def repeats(values: Sequence[T]) -> Iterator[tuple[int, T]]:
    """Each value that came before, with its position."""
    if len(values) < 2 or len(set(values)) == len(values):
        return
    seen = set()
    for index, value in enumerate(values):
        if value in seen and value:
            yield index, value
        seen.add(value)


class _Names:
    """The ids of each kind. An empty id stands for one that was itself faulty."""

    def __init__(self, problem: Problem) -> None:
        self.known: dict[str, Collection[str]] = {
            "machine": {machine.id for machine in problem.machines} or {""},
            "work centre": problem.work_centers() if problem.machines else {""},
            "job": {job.id for job in problem.jobs},
            "resource": {resource.id for resource in problem.resources},
            "calendar": {calendar.id for calendar in problem.calendars},
        }
        self.center_of = {machine.id: machine.work_center for machine in problem.machines}
        self.suggestions_left = _MOST_SUGGESTIONS

    def missing(self, kind: str, name: str | None) -> str | None:
        known = self.known[kind]
        if not name or name in known or "" in known:
            return None
        message = f"there is no {kind} '{name}'."
        if kind == "machine" and name in self.known["work centre"]:
            return f"{message} It is a work centre."
        if kind == "work centre" and name in self.known["machine"]:
            return f"{message} It is a machine."
        self.suggestions_left -= 1
        if self.suggestions_left < 0:
            return message
        return message + suggestion(name, islice(known, _MOST_CANDIDATES))


def _duplicate_ids(problem: Problem) -> Iterator[Fault]:
    for field in ("machines", "jobs", "resources", "calendars"):
        for index, name in repeats([item.id for item in getattr(problem, field)]):
            yield Fault(f"/{field}/{index}/id", f"Duplicate id: two {field} are called '{name}'.")


def _repeated_links(links: Sequence[Link]) -> Iterator[tuple[int, str]]:
    for index, (origin, target) in repeats([(link.from_, link.to) for link in links]):
        yield index, f"duplicate row from '{origin}' to '{target}'."


def _machine_faults(problem: Problem, names: _Names) -> Iterator[Fault]:
    for index, machine in enumerate(problem.machines):
        at, owner = f"/machines/{index}", f"Machine '{machine.id}'"
        if message := names.missing("calendar", machine.calendar):
            yield Fault(f"{at}/calendar", f"{owner}: {message}")
        for row, message in _repeated_links(machine.setup.between if machine.setup else []):
            yield Fault(f"{at}/setup/between/{row}", f"{owner}, setups: {message}")


def _transport_faults(problem: Problem, names: _Names) -> Iterator[Fault]:
    links = problem.transport.between if problem.transport else []
    for index, link in enumerate(links):
        for field, name in (("from", link.from_), ("to", link.to)):
            if message := names.missing("machine", name):
                yield Fault(f"/transport/between/{index}/{field}", f"Transport: {message}")
    for index, repeated in _repeated_links(links):
        yield Fault(f"/transport/between/{index}", f"Transport: {repeated}")


def _job_faults(job: Job, names: _Names) -> Iterator[tuple[str, str]]:
    for index, other in enumerate(job.after):
        if message := names.missing("job", other):
            yield f"/after/{index}", f", `after`: {message}"
    ids = job.operation_ids()
    for index, name in repeats(ids):
        at = f"/operations/{index}" + ("/id" if job.operations[index].id else "")
        yield at, f": duplicate id, two operations are called '{name}'."
    for index, operation in enumerate(job.operations):
        for pointer, text in _operation_faults(operation, names):
            yield f"/operations/{index}{pointer}", f", operation '{ids[index]}': {text}"


def _operation_faults(operation: Operation, names: _Names) -> Iterator[tuple[str, str]]:
    options = operation.options
    for index, option in enumerate(options):
        if fault := _target_fault(option, names):
            yield f"/options/{index}{fault[0]}", fault[1]
        if not option.duration and option.model_fields_set.isdisjoint(("duration", "per_unit")):
            yield f"/options/{index}", "an option states `duration`, `per_unit` or both."
    if len(options) > 1:
        targets = [(option.machine, option.work_center) for option in options]
        for index, (machine, center) in repeats(targets):
            if machine or center:
                field = "machine" if machine else "work_center"
                yield f"/options/{index}/{field}", f"duplicate option for '{machine or center}'."
    if operation.needs:
        for index, need in enumerate(operation.needs):
            if message := names.missing("resource", need):
                yield f"/needs/{index}", message
        for index, need in repeats(operation.needs):
            yield f"/needs/{index}", f"duplicate need for '{need}'; it can hold one unit of each."
    if operation.pin and (message := _pin_fault(operation.pin.machine, options, names)):
        yield "/pin/machine", message


def _target_fault(option: Option, names: _Names) -> tuple[str, str] | None:
    machine, center = option.machine, option.work_center
    if (machine is None) == (center is None):
        return "", "an option names either a `machine` or a `work_center`."
    if machine is None:
        message = names.missing("work centre", center)
        return ("/work_center", message) if message else None
    message = names.missing("machine", machine)
    return ("/machine", message) if message else None


def _pin_fault(machine: str, options: list[Option], names: _Names) -> str | None:
    if machine not in names.center_of:
        return names.missing("machine", machine)
    center = names.center_of[machine]
    if any(each.machine == machine or (center and each.work_center == center) for each in options):
        return None
    return f"it is pinned to machine '{machine}', which is not among its options."


def _cycles(jobs: list[Job]) -> Iterator[Fault]:
    """A depth-first walk, without recursion, that reports each edge back into its own path."""
    positions = {job.id: index for index, job in enumerate(jobs)}
    finished = {index for index, job in enumerate(jobs) if not job.after}
    for root in range(len(jobs)):
        if root in finished:
            continue
        path, depth_of, edges = [root], {root: 0}, [enumerate(jobs[root].after)]
        while path:
            edge, name = next(edges[-1], (-1, ""))
            other = positions.get(name)
            if edge < 0:
                finished.add(path[-1])
                del depth_of[path.pop()], edges[-1]
            elif other in depth_of:
                cycle = (jobs[path[depth]].id for depth in range(depth_of[other], len(path)))
                yield Fault(f"/jobs/{path[-1]}/after/{edge}", _cycle_message(cycle))
            elif other is not None and other not in finished:
                depth_of[other] = len(path)
                path.append(other)
                edges.append(enumerate(jobs[other].after))


def _cycle_message(cycle: Iterable[str]) -> str:
    ids = [f"'{name}'" for name in islice(cycle, _MOST_IDS_OF_A_CYCLE + 1)]
    if len(ids) > _MOST_IDS_OF_A_CYCLE:
        ids[-1] = "…"
    return f"There is a cycle in `after`, so none can start: job {' after '.join([*ids, ids[0]])}."

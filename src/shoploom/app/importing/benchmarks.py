"""The text formats of the scheduling literature: OR-Library, Taillard and Brandimarte.

Jobs become J1, J2, … and machines M1, M2, …, whether the file counts from 0 or from 1, so that
every copy of an instance gives the same problem.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from shoploom.app.importing.draft import Draft, quoted, refusal
from shoploom.schemas.errors import InvalidInput
from shoploom.schemas.limits import Limits

_NUMBER = re.compile(r"-?[0-9]{1,18}(\.[0-9]{0,20})?")
_COMMENT = re.compile(r"(#|%|//).*")
_TAILLARD_HEADING = re.compile(r"(times|machines)\s*:?", re.IGNORECASE)


class _Line(NamedTuple):
    number: int
    values: list[float]


class _Option(NamedTuple):
    machine: float
    duration: float
    line: int


_Job = list[list[_Option]]


@dataclass
class _Instance:
    jobs: int
    machines: int
    header_length: int
    lines: list[_Line] = field(default_factory=list)
    has_headings: bool = False
    text_after: tuple[int, str] | None = None
    """The line of words at which the numbers ended, if any."""

    def values(self) -> Iterator[tuple[float, int]]:
        return ((value, line.number) for line in self.lines for value in line.values)


def looks_like_benchmark(text: str) -> bool:
    """Two lines of numbers parted by spaces, near the top."""
    head = (_COMMENT.sub("", line).split() for line in text[:100_000].split("\n", 100)[:100])
    return sum(len(words) > 1 and all(map(_NUMBER.fullmatch, words)) for words in head) >= 2


def read_benchmark(text: str, file_format: str, limits: Limits) -> Draft:
    """`file_format` is jsp, taillard or fjs; with any other, the numbers decide."""
    instance = _scan(text, limits)
    try:
        problem = _read(instance, file_format, limits)
    except InvalidInput as error:
        if instance.text_after is None:
            raise
        number, words = instance.text_after
        cause = f"Line {number}: expected numbers but found {quoted(words)}."
        raise refusal(f"{cause} {error.faults[0].message}") from None
    if instance.text_after is None:
        return Draft(problem)
    number, words = instance.text_after
    return Draft(problem, [f"Ignored everything from line {number} on: {quoted(words)}."])


def _scan(text: str, limits: Limits) -> _Instance:
    instance = None
    room = 3 * limits.options + 3 * limits.operations
    if text.count("\n") > limits.options + 1000:
        raise refusal(f"The file has more lines than the limit of {limits.options:,} options.")
    for number, line in enumerate(text.split("\n"), 1):
        words = _COMMENT.sub("", line).split(maxsplit=room)
        if instance is None and len(words) == 3:
            words[2] = words[2].replace(",", ".")  # The mean number of machines an operation.
        if not words:
            continue
        if all(map(_NUMBER.fullmatch, words[:room])):
            room -= len(words)
            if room <= 0:
                raise refusal(f"The file is past the limit of {limits.options:,} options.")
            values = [float(word) if "." in word else int(word) for word in words]
            if instance is not None:
                instance.lines.append(_Line(number, values))
            elif len(values) > 1:
                instance = _header(_Line(number, values), limits)
        elif instance is not None and _TAILLARD_HEADING.fullmatch(line.strip()):
            instance.has_headings = True
        elif instance is not None:
            instance.text_after = (number, line.strip())
            break
    if instance is None:
        raise refusal("No line gives the number of jobs and the number of machines.")
    return instance


def _header(line: _Line, limits: Limits) -> _Instance:
    jobs, machines = line.values[:2]
    counts = (("jobs", jobs, limits.operations), ("machines", machines, limits.machines))
    for name, count, most in counts:
        if count != int(count) or not 1 <= count <= most:
            raise refusal(
                f"Line {line.number}: the number of {name} must be a whole number from 1 to the "
                f"limit of {most:,}, not {count}."
            )
    return _Instance(int(jobs), int(machines), len(line.values))


def _read(instance: _Instance, file_format: str, limits: Limits) -> dict[str, Any]:
    if instance.has_headings or file_format == "taillard":
        return _problem(instance, _taillard_jobs(instance), limits)
    readers = {"jsp": _job_shop_jobs, "fjs": _flexible_jobs}
    if file_format in readers:
        return _problem(instance, readers[file_format](instance), limits)
    problems, reasons = [], []
    for name, reader in readers.items():
        try:
            problems.append(_problem(instance, reader(instance), limits))
        except InvalidInput as error:
            reasons.append(f"As {name}: {error.faults[0].message}")
    if not problems:
        raise refusal(" ".join(["The numbers fit no benchmark format.", *reasons]))
    if len(problems) > 1 and instance.header_length != 3:
        raise refusal("The file reads both as jsp and as fjs. Choose with the option format.")
    return problems[-1]


def _job_shop_jobs(instance: _Instance) -> list[_Job]:
    if _is_taillard_without_headings(instance):
        return _taillard_jobs(instance)
    jobs = []
    for row in _job_shop_rows(instance):
        if len(row) % 2:
            raise refusal(f"Line {row[-1][1]}: the last machine has no duration.")
        pairs = zip(row[0::2], row[1::2], strict=True)
        job = [[_Option(machine, duration, line)] for (machine, line), (duration, _) in pairs]
        while job and job[-1][0][:2] == (-1, -1):
            job.pop()
        jobs.append(job)
    return jobs


def _job_shop_rows(instance: _Instance) -> list[list[tuple[float, int]]]:
    """One row a line, or, where lines wrap, up to each `-1 -1` or of one visit a machine."""
    if len(instance.lines) == instance.jobs:
        return [[(value, line.number) for value in line.values] for line in instance.lines]
    values, width = list(instance.values()), 2 * instance.machines
    ends = [at + 2 for at in range(0, len(values), 2) if values[at][0] == -1]
    if not ends and len(values) == width * instance.jobs and len(instance.lines) > instance.jobs:
        ends = list(range(width, len(values) + 1, width))
    if len(ends) != instance.jobs or ends[-1] != len(values):
        raise refusal(
            f"The header announces {instance.jobs} jobs, but {len(instance.lines)} lines follow."
        )
    return [values[begin:end] for begin, end in zip([0, *ends], ends, strict=False)]


def _is_taillard_without_headings(instance: _Instance) -> bool:
    routes = instance.lines[instance.jobs :]
    return len(routes) == instance.jobs and all(
        len(set(route.values)) == instance.machines >= max(route.values) for route in routes
    )


def _taillard_jobs(instance: _Instance) -> list[_Job]:
    values, size = list(instance.values()), instance.jobs * instance.machines
    if len(values) != 2 * size:
        raise refusal(
            f"{instance.jobs} jobs on {instance.machines} machines need {size} numbers under "
            f"Times and as many under Machines, but there are {len(values)} in all."
        )
    steps = [
        [_Option(machine, duration, line)]
        for (duration, _), (machine, line) in zip(values[:size], values[size:], strict=True)
    ]
    return [steps[at : at + instance.machines] for at in range(0, size, instance.machines)]


def _flexible_jobs(instance: _Instance) -> list[_Job]:
    values = instance.values()

    def count(what: str) -> range:
        value, line = next(values)
        if value != int(value) or value < 1:
            raise refusal(f"Line {line}: {value} cannot be a number of {what}.")
        return range(int(value))

    def option() -> _Option:
        return _Option(next(values)[0], *next(values))

    jobs: list[_Job] = []
    try:
        while len(jobs) < instance.jobs:
            jobs.append([[option() for _ in count("machines")] for _ in count("operations")])
    except StopIteration:
        raise refusal(f"The file ends inside job {len(jobs) + 1} of {instance.jobs}.") from None
    if surplus := next(values, None):
        raise refusal(f"Line {surplus[1]}: numbers go on after the last of {instance.jobs} jobs.")
    return jobs


def _problem(instance: _Instance, jobs: list[_Job], limits: Limits) -> dict[str, Any]:
    if sum(map(len, jobs)) > limits.operations:
        raise refusal(f"The file is past the limit of {limits.operations:,} operations.")
    first = 0 if any(o.machine == 0 for job in jobs for step in job for o in step) else 1
    names: dict[float, str] = {first + k: f"M{k + 1}" for k in range(instance.machines)}

    def option(machine: float, duration: float, line: int) -> dict[str, Any]:
        if machine not in names:
            last = first + instance.machines - 1
            raise refusal(f"Line {line}: there is no machine {machine}, only {first} to {last}.")
        if duration < 0:
            raise refusal(f"Line {line}: the duration {duration} is negative.")
        return {"machine": names[machine], "duration": duration}

    return {
        "machines": [{"id": name} for name in names.values()],
        "jobs": [
            {"id": f"J{k}", "operations": [{"options": [option(*o) for o in step]} for step in job]}
            for k, job in enumerate(jobs, 1)
        ],
    }

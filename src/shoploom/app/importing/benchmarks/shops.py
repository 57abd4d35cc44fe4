"""The ways in which a benchmark's numbers describe its jobs."""

from typing import Any, NamedTuple

from shoploom.app.importing.benchmarks.scanning import Instance, Line
from shoploom.app.importing.draft import refusal
from shoploom.schemas.limits import Limits


class Option(NamedTuple):
    machine: float
    duration: float
    line: int


Job = list[list[Option]]


def job_shop_jobs(instance: Instance) -> list[Job]:
    if _is_taillard_without_headings(instance):
        return taillard_jobs(instance)
    jobs = []
    for row in _job_shop_rows(instance):
        if len(row) % 2:
            raise refusal(f"Line {row[-1][1]}: the last machine has no duration.")
        pairs = zip(row[0::2], row[1::2], strict=True)
        job = [[Option(machine, duration, line)] for (machine, line), (duration, _) in pairs]
        while job and job[-1][0][:2] == (-1, -1):
            job.pop()
        jobs.append(job)
    return jobs


def _job_shop_rows(instance: Instance) -> list[list[tuple[float, int]]]:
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


def _is_taillard_without_headings(instance: Instance) -> bool:
    halves = instance.lines[: instance.jobs], instance.lines[instance.jobs :]
    return len(halves[1]) == instance.jobs and any(_are_routes(half, instance) for half in halves)


def _are_routes(lines: list[Line], instance: Instance) -> bool:
    return all(len(set(line.values)) == instance.machines >= max(line.values) for line in lines)


def taillard_jobs(instance: Instance) -> list[Job]:
    values, size = list(instance.values()), instance.jobs * instance.machines
    if len(values) != 2 * size:
        raise refusal(
            f"{instance.jobs} jobs on {instance.machines} machines need {size} numbers under "
            f"Times and as many under Machines, but there are {len(values)} in all."
        )
    first, second = instance.lines[: instance.jobs], instance.lines[instance.jobs :]
    if instance.headings[:1] == ["machines"] or (
        not instance.headings and _are_routes(first, instance) and not _are_routes(second, instance)
    ):
        values = values[size:] + values[:size]
    steps = [
        [Option(machine, duration, line)]
        for (duration, _), (machine, line) in zip(values[:size], values[size:], strict=True)
    ]
    return [steps[at : at + instance.machines] for at in range(0, size, instance.machines)]


def flexible_jobs(instance: Instance) -> list[Job]:
    values = instance.values()

    def count(what: str) -> range:
        value, line = next(values)
        if value != int(value) or value < 1:
            raise refusal(f"Line {line}: {value} cannot be a number of {what}.")
        return range(int(value))

    def option() -> Option:
        return Option(next(values)[0], *next(values))

    jobs: list[Job] = []
    try:
        while len(jobs) < instance.jobs:
            jobs.append([[option() for _ in count("machines")] for _ in count("operations")])
    except StopIteration:
        raise refusal(f"The file ends inside job {len(jobs) + 1} of {instance.jobs}.") from None
    if surplus := next(values, None):
        raise refusal(f"Line {surplus[1]}: numbers go on after the last of {instance.jobs} jobs.")
    return jobs


def matrix_jobs(instance: Instance, *, prefers_job_rows: bool) -> tuple[list[Job], bool]:
    """One time for each job on each machine, and whether the rows were taken for jobs."""
    values, jobs, machines = list(instance.values()), instance.jobs, instance.machines
    if len(values) != jobs * machines:
        raise refusal(
            f"{jobs} jobs on {machines} machines need {jobs * machines} times, but there are "
            f"{len(values)} numbers."
        )
    widths = {len(line.values) for line in instance.lines}
    by_job = widths == {machines} if jobs != machines and len(widths) == 1 else prefers_job_rows
    return [
        [
            [Option(m + 1, *values[j * machines + m if by_job else m * jobs + j])]
            for m in range(machines)
        ]
        for j in range(jobs)
    ], by_job


def problem_of(instance: Instance, jobs: list[Job], limits: Limits) -> dict[str, Any]:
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

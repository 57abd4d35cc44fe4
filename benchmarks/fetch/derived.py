"""Families that the literature makes by adding one thing to a job shop or a flow shop."""

from benchmarks.quality.variants import Problem


def with_operators(problem: Problem, operators: int) -> Problem:
    for job in problem["jobs"]:
        for operation in job["operations"]:
            operation["needs"] = ["operator"]
    return problem | {"resources": [{"id": "operator", "capacity": operators}]}


def without_waits(problem: Problem) -> Problem:
    for job in problem["jobs"]:
        for operation in job["operations"][:-1]:
            operation["max_wait_after"] = 0
    return problem


def with_due_dates(problem: Problem, percent: int) -> Problem:
    """Due at that percentage of its work. The first fifth weighs 4, the last 1, the rest 2."""
    jobs = problem["jobs"]
    for n, job in enumerate(jobs):
        work = sum(operation["options"][0]["duration"] for operation in job["operations"])
        job["due"] = work * percent // 100
        job["weight"] = (4, 2, 2, 2, 1)[5 * n // len(jobs)]
    return problem


def with_parallel_machines(problem: Problem, count: int) -> Problem:
    """Each machine becomes a work centre of equal ones."""
    for job in problem["jobs"]:
        for operation in job["operations"]:
            (option,) = operation["options"]
            option["work_center"] = option.pop("machine")
    centers = [machine["id"] for machine in problem["machines"]]
    machines = [{"id": f"{c}-{n + 1}", "work_center": c} for c in centers for n in range(count)]
    return problem | {"machines": machines}

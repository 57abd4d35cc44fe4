"""The published formats, each read into a problem. Most count their machines from zero."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from benchmarks.quality.variants import Problem

Operation = dict[str, Any]


def _operation(times: Iterable[tuple[int, int]]) -> Operation:
    return {"options": [{"machine": f"M{m + 1}", "duration": time} for m, time in times]}


def _shop(routes: Iterable[list[Operation]]) -> Problem:
    jobs = [{"id": f"J{n}", "operations": route} for n, route in enumerate(routes, 1)]
    used = {o["machine"] for job in jobs for step in job["operations"] for o in step["options"]}
    last = max(int(machine.removeprefix("M")) for machine in used)
    return {"machines": [{"id": f"M{n}"} for n in range(1, last + 1)], "jobs": jobs}


def _numbers(text: str) -> Iterator[int]:
    return map(int, text.split())


def _take(numbers: Iterator[int], count: int) -> list[int]:
    if len(taken := list(islice(numbers, count))) < count:
        raise ValueError("the file ends too early")
    return taken


def _pairs(numbers: Iterator[int], count: int) -> list[list[int]]:
    return [_take(numbers, 2) for _ in range(count)]


def job_shop(text: str) -> Problem:
    """JSON with a row for each operation."""
    routes = defaultdict(list)
    for row in sorted(json.loads(text)["data"], key=lambda row: (row["job"], row["operation"])):
        routes[row["job"]].append(_operation([(row["machine"], row["duration"])]))
    return _shop(routes.values())


def _network(text: str) -> tuple[list[Operation], list[list[int]]]:
    """JSON with a row for each option: the operations, and the predecessors of each."""
    document, times = json.loads(text), defaultdict(list)
    for row in document["operations"]:
        times[row["operation"]].append((row["machine"], row["duration"]))
    before: list[list[int]] = [[] for _ in times]
    for source, target, *_ in document["precedences"]:
        before[target].append(source)
    return [_operation(times[n]) for n in range(len(times))], before


def flexible_shop(text: str) -> Problem:
    routes: list[list[Operation]] = []
    for n, (operation, before) in enumerate(zip(*_network(text), strict=True)):
        if not before:
            routes.append([])
        elif before != [n - 1]:
            raise ValueError(f"operation {n} is not part of a chain")
        routes[-1].append(operation)
    return _shop(routes)


def assembly_shop(text: str) -> Problem:
    """Each operation becomes a job."""
    operations, predecessors = _network(text)
    problem = _shop([operation] for operation in operations)
    for job, before in zip(problem["jobs"], predecessors, strict=True):
        job["after"] = [f"J{n + 1}" for n in before]
    return problem


def flow_shop(text: str) -> Problem:
    """The size, then each job's pairs of a machine and a time."""
    numbers = _numbers(text)
    jobs, machines = _take(numbers, 2)
    return _shop([_operation([pair]) for pair in _pairs(numbers, machines)] for _ in range(jobs))


def open_shop(text: str) -> Problem:
    """The size, then each job's time on each machine."""
    numbers = _numbers(text)
    jobs, machines = _take(numbers, 2)
    rows = (enumerate(_take(numbers, machines)) for _ in range(jobs))
    problem = _shop([_operation([pair]) for pair in row] for row in rows)
    return problem | {"jobs": [job | {"routing": "open"} for job in problem["jobs"]]}


def shop_with_setups(text: str) -> Problem:
    """A flexible shop whose machines count from one, then a job-by-job matrix for each machine."""
    head, rest = text.strip().split("\n", 1)
    count, numbers, routes = int(head.split()[0]), _numbers(rest), []
    for _ in range(count):
        steps = (_pairs(numbers, *_take(numbers, 1)) for _ in range(*_take(numbers, 1)))
        routes.append([_operation((m - 1, time) for m, time in step) for step in steps])
    problem = _shop(routes)
    ids = [job["id"] for job in problem["jobs"]]
    for job in problem["jobs"]:
        job["family"] = job["id"]
    for machine in problem["machines"]:
        cells = [(a, *cell) for a in ids for cell in zip(ids, _take(numbers, count), strict=True)]
        rows = [{"from": a, "to": b, "duration": time} for a, b, time in cells if time and a != b]
        machine["setup"] = {"between": rows}
    return problem


def one_line(text: str) -> Problem:
    """Cicirello's sections. A setup from job -1 is the one before the first job."""

    def section(title: str) -> list[int]:
        if not (found := re.search(rf"{title}:([-\d\s]+)", text)):
            raise ValueError(f"the file has no {title}")
        return list(_numbers(found[1]))

    problem = _shop([_operation([(0, time)])] for time in section("Process Times"))
    dates = zip(problem["jobs"], section("Weights"), section("Duedates"), strict=True)
    for n, (job, weight, due) in enumerate(dates, 1):
        job |= {"weight": weight, "due": due, "family": f"F{n}"}
    setups = section("Setup Times")
    rows = [
        {"from": f"F{a + 1}", "to": f"F{b + 1}", "duration": time}
        for a, b, time in zip(setups[::3], setups[1::3], setups[2::3], strict=True)
    ]
    problem["machines"][0]["setup"] = {"initial_family": "F0", "between": rows}
    return problem


def common_due_date(text: str, number: int, percent: int) -> Problem:
    """One of the file's shops, counted from one, and due at that percentage of its work."""
    numbers = _numbers(text)
    (count,) = _take(numbers, 1)
    shops = [[_take(numbers, 3) for _ in range(*_take(numbers, 1))] for _ in range(count)]
    rows = shops[number - 1]
    problem = _shop([_operation([(0, time)])] for time, _, _ in rows)
    due = sum(time for time, _, _ in rows) * percent // 100
    for job, (_, early, late) in zip(problem["jobs"], rows, strict=True):
        job |= {"due": due, "earliness_weight": early, "weight": late}
    return problem


def project(text: str) -> Problem:
    """Patterson's format. Its first and last activities only mark the start and the end."""
    numbers = _numbers(text)
    count, kinds = _take(numbers, 2)
    resources = [{"id": f"R{n}", "capacity": c} for n, c in enumerate(_take(numbers, kinds), 1)]
    operations, after = [], defaultdict(list)
    for activity in range(1, count + 1):
        duration, *amounts, followers = _take(numbers, kinds + 2)
        successors = _take(numbers, followers)
        if activity not in (1, count):
            for successor in successors:
                after[successor].append({"operation": str(activity)})
            needs = [{"resource": f"R{n}", "amount": a} for n, a in enumerate(amounts, 1) if a]
            step = {"id": str(activity), "options": [{"machine": "site", "duration": duration}]}
            operations.append(step | {"needs": needs, "after": after[activity]})
    job = {"id": "project", "routing": "graph", "operations": operations}
    return {"machines": [{"id": "site", "unlimited": True}], "resources": resources, "jobs": [job]}

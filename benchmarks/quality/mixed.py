"""Seeded shops with random mixes of features, so that the search is not tuned to the suites alone.

All numbers are whole, so that CP-SAT can model every shop.
"""

from collections.abc import Callable
from random import Random
from typing import Any, NamedTuple

from benchmarks.quality.variants import Problem

SHAPES = ("job", "flow", "assembly")
_LONGEST = 60
_PINS_END = 600
"""Pinned work is over by then, and no downtime begins before, so every pin can be kept."""


class MixedShop(NamedTuple):
    name: str
    features: list[str]
    objective: str
    problem: Problem


def mixed_shop(seed: int) -> MixedShop:
    """Consecutive seeds take turns at the shapes and the objectives."""
    rng, shape = Random(seed), SHAPES[seed % len(SHAPES)]
    problem = _plain_shop(rng, shape, rng.randint(64, 400))
    drawn = rng.sample(list(FEATURES), rng.randint(2, 5))
    features = [name for name in FEATURES if name in drawn]
    for name in features:
        FEATURES[name](rng, problem)
    _add_due_dates(rng, problem)
    objective = ("makespan", "weighted_tardiness")[seed % 2]
    return MixedShop(f"mixed-{seed}-{shape}", features, objective, problem)


def _plain_shop(rng: Random, shape: str, operations: int) -> Problem:
    machines = [f"M{n}" for n in range(rng.randint(6, 12))]
    length = 4 if shape == "assembly" else rng.choice((4, 5, 6))
    flexible = rng.choice((0, 0.3, 0.7))
    jobs = []
    for n in range(operations // length):
        if shape == "flow":
            stages = [machines[stage::length] for stage in range(length)]
        else:
            stages = [
                [machine, rng.choice(machines)] if rng.random() < flexible else [machine]
                for machine in rng.sample(machines, length)
            ]
        jobs.append({"id": f"J{n}", "operations": [_operation(rng, each) for each in stages]})
    if shape == "assembly":
        for n in range(2, len(jobs), 3):
            jobs[n]["after"] = [f"J{n - 2}", f"J{n - 1}"]
    return {"machines": [{"id": machine} for machine in machines], "jobs": jobs}


def _operation(rng: Random, machines: list[str]) -> dict[str, Any]:
    usual = rng.randint(5, _LONGEST - 10)
    options = [{"machine": m, "duration": usual + rng.randint(0, 10)} for m in sorted({*machines})]
    return {"options": options}


def _operations(problem: Problem) -> list[dict[str, Any]]:
    return [operation for job in problem["jobs"] for operation in job["operations"]]


def _work(operations: list[dict[str, Any]]) -> int:
    return sum(min(option["duration"] for option in each["options"]) for each in operations)


def _load(problem: Problem) -> int:
    return _work(_operations(problem)) // len(problem["machines"])


def _add_need(operation: dict[str, Any], resource: str) -> None:
    operation.setdefault("needs", []).append({"resource": resource, "during": "run"})


def _tools(rng: Random, problem: Problem) -> None:
    tools = [f"T{n}" for n in range(rng.randint(1, 4))]
    problem.setdefault("resources", []).extend({"id": tool} for tool in tools)
    for operation in _operations(problem):
        if rng.random() < 0.8 * len(tools) / len(problem["machines"]):
            _add_need(operation, rng.choice(tools))


def _operators(rng: Random, problem: Problem) -> None:
    capacity = round(len(problem["machines"]) * rng.uniform(0.5, 0.8))
    problem.setdefault("resources", []).append({"id": "operators", "capacity": capacity})
    for operation in _operations(problem):
        _add_need(operation, "operators")


def _setups(rng: Random, problem: Problem) -> None:
    families = [f"F{n}" for n in range(rng.randint(3, 6))]
    for job in problem["jobs"]:
        job["family"] = rng.choice(families)
    for machine in problem["machines"]:
        pairs = [(a, b) for a in families for b in families if a != b]
        rows = [{"from": a, "to": b, "duration": rng.randint(3, 25)} for a, b in pairs]
        machine["setup"] = {"between": rows, "anticipatory": True}


def _assemblies(rng: Random, problem: Problem) -> None:
    jobs = problem["jobs"]
    for n in range(len(jobs) // 2, len(jobs)):
        if "after" not in jobs[n] and rng.random() < 0.4:
            jobs[n]["after"] = [jobs[rng.randrange(len(jobs) // 2)]["id"]]


def _releases(rng: Random, problem: Problem) -> None:
    latest = _load(problem) // 2
    for job in problem["jobs"]:
        job["release"] = rng.randint(0, latest)


def _pins(rng: Random, problem: Problem) -> None:
    free = [job for job in problem["jobs"] if "after" not in job]
    rng.shuffle(free)
    for job, start in zip(free, range(30, _PINS_END - _LONGEST, 120), strict=False):
        first, job["release"] = job["operations"][0], 0
        first["pin"] = {"machine": first["options"][0]["machine"], "start": start}


def _max_waits(rng: Random, problem: Problem) -> None:
    for job in problem["jobs"]:
        for operation in job["operations"][:-1]:
            if "pin" not in operation and rng.random() < 0.25:
                operation["max_wait_after"] = rng.choice((0, 10, 30))


def _downtime(rng: Random, problem: Problem) -> None:
    load = _load(problem)
    for machine in problem["machines"]:
        starts = [_PINS_END + rng.randint(0, load // 2)]
        starts.append(starts[0] + 200 + rng.randint(0, load // 2))
        machine["downtime"] = [{"start": at, "end": at + rng.randint(20, 90)} for at in starts]
    for operation in _operations(problem):
        operation["pausable"] = False


def _unlimited_machine(rng: Random, problem: Problem) -> None:
    problem["machines"].append({"id": "outside", "unlimited": True})
    for job in problem["jobs"]:
        if rng.random() < 0.4:
            sent_out = {"options": [{"machine": "outside", "duration": rng.randint(60, 200)}]}
            job["operations"][rng.randrange(1, len(job["operations"]))] = sent_out


def _add_due_dates(rng: Random, problem: Problem) -> None:
    slack, earliest_end = _load(problem) * 2 // 3, {}
    for job in problem["jobs"]:
        ready = max([job.get("release", 0), *(earliest_end[part] for part in job.get("after", []))])
        earliest_end[job["id"]] = ready + _work(job["operations"])
        job["due"] = earliest_end[job["id"]] + rng.randint(0, slack)
        job["weight"] = rng.choice((1, 1, 2, 4))


FEATURES: dict[str, Callable[[Random, Problem], None]] = {
    "tools": _tools,
    "operators": _operators,
    "setups": _setups,
    "assemblies": _assemblies,
    "releases": _releases,
    "pins": _pins,
    "max waits": _max_waits,
    "downtime": _downtime,
    "unlimited machine": _unlimited_machine,
}
"""Added in this order: a later one takes care not to make an earlier one impossible."""

"""The test shops of Kaweegitbundit's thesis (sections 2.4.1, 3.4.1 and 3.4.4.5), at any size."""

import random
from collections.abc import Callable
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

Document = dict[str, Any]
Times = dict[int, int]
"""An operation: its duration on each machine that can do it."""

_SHORTEST, _LONGEST, _LONGEST_AT_BOTTLENECK = 5, 100, 200
_MEAN_SLOWDOWN = 1.25
"""The second machine is 1.5 times as slow on average, and work is reckoned over both."""

FLOW_SHOPS = {20: (2, (2.0, 4.0)), 50: (4, (3.0, 5.5)), 100: (8, (3.0, 6.5))}
"""Table 2.1: for a number of jobs, the stages and the range of the due-date factor."""


@dataclass(frozen=True)
class JobShop:
    jobs: int = 100
    machines: int = 16
    has_work_centers: bool = True
    """Pairs of machines; without them, an operation has any two."""
    operations: tuple[int, int] = (4, 8)
    tightness: tuple[float, float] = (1.5, 3.0)
    """The range of the factor by which a job's work gives its time until due."""
    load: float = 0.75
    """The work that arriving jobs bring, as a share of capacity. With the jobs there at the start,
    0.75 keeps machines 80–90% busy while jobs arrive, and 0.55 keeps them 60–70% busy."""
    bottleneck_share: float = 0.0
    """Of the work centres, those with operations of up to twice the usual length."""


JOB_SHOPS = {
    "work-center": JobShop(),
    "random": JobShop(has_work_centers=False),
    "small": JobShop(machines=4, operations=(2, 4)),
    "unbalanced": JobShop(bottleneck_share=0.25),
}
CONDITIONS: dict[str, Callable[[JobShop], JobShop]] = {
    "moderate": lambda shop: shop,
    "low": lambda shop: replace(shop, load=0.55),
    "tight": lambda shop: replace(shop, tightness=(1.0, 2.0)),
}


def flow_shop(
    seed: int,
    jobs: int,
    stages: int | None = None,
    machines_per_stage: int = 2,
    tightness: tuple[float, float] | None = None,
) -> Document:
    """What is not given comes from the row of Table 2.1 with the nearest number of jobs."""
    usual_stages, usual_tightness = FLOW_SHOPS[min(FLOW_SHOPS, key=lambda size: abs(size - jobs))]
    rng, stages = random.Random(seed), stages or usual_stages
    banks = [range(n * machines_per_stage, (n + 1) * machines_per_stage) for n in range(stages)]
    rows = []
    for number in range(jobs):
        route = [dict.fromkeys(bank, rng.randint(_SHORTEST, _LONGEST)) for bank in banks]
        rows.append(_job(number, route, 0, rng.uniform(*(tightness or usual_tightness))))
    return {"machines": _machines(stages * machines_per_stage, machines_per_stage), "jobs": rows}


def job_shop(seed: int, shop: JobShop) -> Document:
    """Shops of one seed that differ only in tightness or load have the same routes."""
    rng = random.Random(seed)
    longest = _longest_times(shop)
    mean_work = fmean(shop.operations) * (_SHORTEST + fmean(longest)) / 2 * _MEAN_SLOWDOWN
    mean_gap = mean_work / (shop.machines * shop.load)
    rows, release = [], 0.0
    for number in range(shop.jobs):
        if number >= 2 * shop.machines:
            release += mean_gap * rng.expovariate(1)
        route = _route(rng, shop, longest)
        rows.append(_job(number, route, round(release), rng.uniform(*shop.tightness)))
    return {"machines": _machines(shop.machines, 2 if shop.has_work_centers else 0), "jobs": rows}


def _longest_times(shop: JobShop) -> list[int]:
    """For each work centre, or each machine where there are none."""
    places = shop.machines // 2 if shop.has_work_centers else shop.machines
    bottlenecks = max(1, round(places * shop.bottleneck_share)) if shop.bottleneck_share else 0
    return [_LONGEST_AT_BOTTLENECK] * bottlenecks + [_LONGEST] * (places - bottlenecks)


def _route(rng: random.Random, shop: JobShop, longest: list[int]) -> list[Times]:
    route, place = [], rng.randrange(len(longest))
    for _ in range(rng.randint(*shop.operations)):
        place = _other_than(rng, place, len(longest))
        if shop.has_work_centers:
            fast, slow = 2 * place, 2 * place + 1
        else:
            fast, slow = place, _other_than(rng, place, shop.machines)
        duration = rng.randint(_SHORTEST, longest[place])
        route.append({fast: duration, slow: round(duration * rng.uniform(1, 2))})
    return route


def _other_than(rng: random.Random, taken: int, count: int) -> int:
    return (taken + rng.randrange(1, count)) % count


def _job(number: int, route: list[Times], release: int, factor: float) -> Document:
    """Due dates follow equations 2.2 and 3.14."""
    work = sum(fmean(times.values()) for times in route)
    operations = [
        {"options": [{"machine": f"M{at + 1}", "duration": time} for at, time in times.items()]}
        for times in route
    ]
    due = release + round(factor * work)
    return {"id": f"J{number + 1}", "release": release, "due": due, "operations": operations}


def _machines(count: int, per_center: int) -> list[Document]:
    return [
        {"id": f"M{at + 1}"} | ({"work_center": f"W{at // per_center + 1}"} if per_center else {})
        for at in range(count)
    ]

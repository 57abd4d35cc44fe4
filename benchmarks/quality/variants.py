"""A plain shop with one real constraint added, to see what that constraint costs the search."""

from collections.abc import Callable
from typing import Any

Problem = dict[str, Any]
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]


def with_setups(problem: Problem) -> Problem:
    machines = [
        machine | {"setup": {"default": 10 + 5 * (n % 4), "anticipatory": n % 2 == 0}}
        for n, machine in enumerate(problem["machines"])
    ]
    jobs = [job | {"family": f"F{n % 5}"} for n, job in enumerate(problem["jobs"])]
    return problem | {"machines": machines, "jobs": jobs}


def with_transport(problem: Problem) -> Problem:
    ids = [machine["id"] for machine in problem["machines"]]
    rows = [
        {"from": source, "to": target, "duration": 2 * abs(m - n)}
        for m, source in enumerate(ids)
        for n, target in enumerate(ids)
        if m != n
    ]
    return problem | {"transport": {"between": rows}}


def with_calendars(problem: Problem) -> Problem:
    """Two shift patterns, on alternate machines."""
    hours = [(("06:00", "12:00"), ("12:30", "22:00")), (("08:00", "12:00"), ("13:00", "20:00"))]
    calendars = [
        {"id": f"C{n}", "shifts": [{"days": WEEKDAYS, "start": a, "end": b} for a, b in shifts]}
        for n, shifts in enumerate(hours)
    ]
    machines = [each | {"calendar": f"C{n % 2}"} for n, each in enumerate(problem["machines"])]
    return problem | {"start": "2027-03-01T06:00", "calendars": calendars, "machines": machines}


VARIANTS: dict[str, Callable[[Problem], Problem]] = {
    "plain": lambda problem: problem,
    "setups": with_setups,
    "transport": with_transport,
    "calendars": with_calendars,
    "all three": lambda problem: with_calendars(with_transport(with_setups(problem))),
}

"""Compiling the kernels of `auto` and `dispatch` ahead of the first solve."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from shoploom.schemas.request import SolveRequest
from shoploom.solver.runtime.cache import cache_folder

# Named here so that the stamp's folder changes with any of their kernels.
from shoploom.solver.search.auto import start  # noqa: F401
from shoploom.solver.solve import solve

_STAMP = "compiled"
_WORKS = (
    (37, 5, 29),
    (3, 41, 17),
    (23, 31, 2),
    (11, 7, 43),
    (47, 19, 13),
    (5, 53, 27),
    (33, 3, 25),
)


def is_compiled() -> bool:
    """Whether `warm_up` will find the kernels in the cache."""
    return os.access(cache_folder(__name__) / _STAMP, os.F_OK)


def warm_up() -> None:
    """Solve a tiny shop with each search that `auto` can pick."""
    solver = {"iterations": 1000, "threads": 1, "seed": 0}
    for objective, problem in _tiny_shops():
        request = {"problem": problem, "objective": objective, "solver": solver}
        solve(SolveRequest.model_validate(request))
    folder = cache_folder(__name__)
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / _STAMP).touch()


def _tiny_shops() -> Iterator[tuple[str, dict[str, Any]]]:
    """The first plan of each misses its bound, so that the searches run."""
    yield "makespan", _flow_shop("abc")
    yield "makespan", _flow_shop("abc", machines_each=2)
    yield "mean_tardiness", _flow_shop("abc")
    yield "mean_tardiness", _flow_shop("a")
    yield "makespan", _open_shop()
    yield "makespan", _with_real_constraints(_flow_shop("abc"))


def _flow_shop(stages: str, machines_each: int = 1) -> dict[str, Any]:
    machines = [
        {"id": f"{stage}{n}", "work_center": stage}
        for stage in stages
        for n in range(machines_each)
    ]
    routes = (zip(stages, works, strict=False) for works in _WORKS)
    return {"machines": machines, "jobs": _jobs(routes, "fixed")}


def _open_shop() -> dict[str, Any]:
    routes = [[(stage, 2) for stage in "abc"], *([(stage, 4)] for stage in "abc")]
    return _flow_shop("abc") | {"jobs": _jobs(routes, "open")}


def _with_real_constraints(shop: dict[str, Any]) -> dict[str, Any]:
    limits = {"needs": ["crew"], "downtime": [{"start": 50, "end": 60}], "setup": {"default": 2}}
    machines = [each | limits for each in shop["machines"]]
    shop["jobs"][0]["operations"][0]["pin"] = {"machine": machines[0]["id"], "start": 70}
    shop["jobs"][1]["operations"][0] |= {
        "family": "f",
        "consumes": [{"material": "m", "quantity": 1}],
    }
    return shop | {
        "machines": machines,
        "resources": [{"id": "crew", "capacity": 2}],
        "materials": [{"id": "m", "stock": 1}],
    }


def _jobs(routes: Iterable[Iterable[tuple[str, int]]], routing: str) -> list[dict[str, Any]]:
    return [
        {
            "id": f"{number}",
            "due": 4,
            "routing": routing,
            "operations": [
                {"options": [{"work_center": stage, "duration": work}]} for stage, work in route
            ],
        }
        for number, route in enumerate(routes)
    ]

"""Compiling the kernels of `auto` and `dispatch` ahead of the first solve."""

import os
from contextlib import suppress
from typing import Any

from shoploom.schemas.request import SolveRequest
from shoploom.solver.runtime.cache import cache_folder

# Named here so that the stamp's folder changes with any of their kernels.
from shoploom.solver.search.auto import start  # noqa: F401
from shoploom.solver.solve import solve

_STAMP = "compiled"
_SHOPS = (("makespan", "fixed"), ("makespan", "open"), ("mean_tardiness", "fixed"))


def is_compiled() -> bool:
    """Whether `warm_up` will find the kernels in the cache."""
    return os.access(cache_folder(__name__) / _STAMP, os.F_OK)


def warm_up() -> None:
    """Solve a tiny shop with each search that `auto` can pick."""
    solver = {"iterations": 1000, "threads": 1, "seed": 0}
    for objective, routing in _SHOPS:
        request = {"problem": _tiny_shop(routing), "objective": objective, "solver": solver}
        solve(SolveRequest.model_validate(request))
    folder = cache_folder(__name__)
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / _STAMP).touch()


def _tiny_shop(routing: str) -> dict[str, Any]:
    """No schedule meets its bound of 6, so the search always runs."""

    def steps(machines: str, duration: int) -> list[dict[str, Any]]:
        return [{"options": [{"machine": name, "duration": duration}]} for name in machines]

    routes = [steps("abc", 2), *(steps(name, 4) for name in "abc")]
    jobs = [
        {"id": f"{number}", "due": 4, "routing": routing, "operations": route}
        for number, route in enumerate(routes)
    ]
    return {"machines": [{"id": name} for name in "abc"], "jobs": jobs}

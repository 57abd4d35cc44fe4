"""Compiling the kernels of `auto` and `dispatch` ahead of the first solve."""

from typing import Any

from shoploom.schemas.request import SolveRequest
from shoploom.solver.jit import cache_folder

# Named here so that the stamp's folder changes with any of their kernels.
from shoploom.solver.methods.auto import start  # noqa: F401
from shoploom.solver.solve import solve

_STAMP = "compiled"


def is_compiled() -> bool:
    """Whether `warm_up` will find the kernels in the cache."""
    return (cache_folder(__name__) / _STAMP).exists()


def warm_up() -> None:
    """Solve a tiny shop with each search that `auto` can pick."""
    for objective, routing, machines in (
        ("makespan", "fixed", ("a", "ab", "b")),
        ("makespan", "open", ("a", "a", "b")),
        ("mean_tardiness", "fixed", ("a", "ab", "b")),
    ):
        solver = {"iterations": 100, "threads": 1, "seed": 0}
        request = {"problem": _tiny_shop(routing, machines), "objective": objective}
        solve(SolveRequest.model_validate(request | {"solver": solver}))
    folder = cache_folder(__name__)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _STAMP).touch()


def _tiny_shop(routing: str, machines: tuple[str, ...]) -> dict[str, Any]:
    steps = [{"options": [{"machine": name, "duration": 3} for name in each]} for each in machines]
    jobs = [{"id": f"{job}", "due": 4, "routing": routing, "operations": steps} for job in range(4)]
    return {"machines": [{"id": "a"}, {"id": "b"}], "jobs": jobs}

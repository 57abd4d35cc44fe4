"""Compiling the kernels of `auto` and `dispatch` ahead of the first solve."""

from shoploom.schemas.algorithms import algorithms
from shoploom.schemas.request import SolveRequest
from shoploom.solver.jit import cache_folder
from shoploom.solver.solve import solve

_STAMP = "compiled"


def is_compiled() -> bool:
    """Whether `warm_up` will find the kernels in the cache."""
    return (cache_folder(__name__) / _STAMP).exists()


def warm_up() -> None:
    options = [{"machine": "a", "duration": 3}, {"machine": "b", "duration": 5}]
    jobs = [
        {"id": f"{job}", "due": 4, "operations": [{"options": options}] * 3} for job in range(4)
    ]
    problem = {"machines": [{"id": "a"}, {"id": "b"}], "jobs": jobs}
    for algorithm, objective in (
        ("auto", "makespan"),
        ("auto", "mean_tardiness"),
        ("dispatch", "makespan"),
    ):
        if algorithm in algorithms():
            solver = {"algorithm": algorithm, "iterations": 100, "threads": 1, "seed": 0}
            solve(
                SolveRequest.model_validate(
                    {"problem": problem, "objective": objective, "solver": solver}
                )
            )
    folder = cache_folder(__name__)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _STAMP).touch()

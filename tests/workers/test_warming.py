import subprocess
import sys
from pathlib import Path

SCRIPT = """
from numba.core.event import install_recorder
from shoploom.workers.warming import warm
warm()
from tests.solver.search.test_auto import SHOPS, problem_for, run
with install_recorder("numba:compiler_lock") as recorder:
    for kind in SHOPS:
        for seed in range(4):
            problem, objective = problem_for(kind, seed)
            run(problem, "auto", objective=objective, iterations=200)
            run(problem, "dispatch", objective=objective)
print(len(recorder.buffer))
"""


def test_a_warm_worker_compiles_nothing_more_for_auto_or_dispatch():
    root = Path(__file__).parents[2]
    assert subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=root, text=True) == "0\n"

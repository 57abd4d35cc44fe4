"""Gets the solver ready before a worker forks, so that no slot has to."""

import fcntl
import logging
from contextlib import ExitStack, suppress
from datetime import UTC, datetime

from shoploom.schemas.limits import Limits
from shoploom.schemas.request import SolveRequest
from shoploom.solver.accepting import revise
from shoploom.solver.reschedule import repair
from shoploom.solver.runtime.cache import cache_folder
from shoploom.solver.solve import solve
from shoploom.solver.warmup import is_compiled, warm_up

log = logging.getLogger("shoploom.worker")


def warm() -> None:
    with ExitStack() as stack:
        if not is_compiled():
            log.info("compiling the solver for this machine, which is done once and takes a minute")
            # Of workers that share a cache, one compiles and the others wait to load its work.
            with suppress(OSError):
                folder = cache_folder(warm_up.__module__)
                folder.mkdir(parents=True, exist_ok=True)
                fcntl.flock(stack.enter_context((folder / "lock").open("a")), fcntl.LOCK_EX)
        warm_up()
        _rehearse_a_breakdown()


def _rehearse_a_breakdown() -> None:
    """Downtime, pins and given plans have kernels of their own, for which no repair can wait."""
    steps = [{"options": [{"machine": machine, "duration": 3}]} for machine in "ab"]
    jobs = [{"id": name, "operations": steps} for name in "xyz"]
    jobs.append({"id": "pinned", "operations": [steps[0] | {"pin": {"machine": "a", "start": 20}}]})
    problem = {"machines": [{"id": "a"}, {"id": "b"}], "jobs": jobs}
    brief = {"iterations": 100, "threads": 1, "seed": 0}
    request = SolveRequest.model_validate({"problem": problem, "solver": brief})
    events = [{"type": "machine_down", "machine": "b", "end": 30}]
    call = {"now": 4, "events": events, "solver": brief}
    repair(revise(request, solve(request).best.schedule, call, Limits(), at=datetime.now(UTC)))

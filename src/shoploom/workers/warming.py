"""Gets the solver ready before a worker forks, so that no slot has to."""

import fcntl
import logging
from contextlib import ExitStack, suppress

from shoploom.solver.jit import cache_folder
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

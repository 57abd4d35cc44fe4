"""Gets the solver ready before a worker forks, so that no slot has to."""

import logging

from shoploom.solver.warmup import is_compiled, warm_up

log = logging.getLogger("shoploom.worker")


def warm() -> None:
    if not is_compiled():
        log.info(
            "compiling the solver for this machine; this is done once and takes about a minute"
        )
    warm_up()

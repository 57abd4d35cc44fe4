import os
import signal

from shoploom.app.commands.serve import Workers


def worker(workers: Workers = None) -> None:
    """Run a worker alone, on the Redis at SHOPLOOM_REDIS_URL."""
    # Until the solver is loaded there is nothing to hand back.
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: os._exit(0))

    from shoploom.app.serve.startup import prepare_role, starting

    with starting(workers=workers) as settings:
        prepare_role(settings)

    from shoploom.workers.worker import run_worker

    run_worker(settings)

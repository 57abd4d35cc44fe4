"""Runs a solve in a terminal: a progress bar, a word on compiling, and Ctrl-C."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TaskProgressColumn, TextColumn

from shoploom.app.commands._files import say
from shoploom.app.exporting.wording import figure
from shoploom.schemas.request import SolveRequest
from shoploom.solver.contract import Monitor, Result

_PATIENCE = 5.0
"""Seconds without a first schedule after which we say why that may be."""


def solve_in_view(request: SolveRequest, *, quiet: bool) -> Result:
    from shoploom.domain.revision.model import Revision
    from shoploom.solver.reschedule import repair
    from shoploom.solver.solve import solve
    from shoploom.solver.warmup import is_compiled, warm_up

    console = Console(stderr=True)
    bar = Progress(
        SpinnerColumn(),
        TextColumn("{task.description}"),
        BarColumn(),
        TaskProgressColumn(),
        TextColumn("{task.fields[standing]}"),
        console=console,
        transient=True,
        refresh_per_second=5,
        disable=quiet or not console.is_terminal,
    )
    if is_cold := not is_compiled():
        say("Compiling the solver's kernels. This happens once, and takes about a minute.")
    with bar:
        monitor = _Terminal(bar)
        if is_cold:
            warm_up()
        with monitor.watching():
            return (
                repair(request, monitor)
                if isinstance(request, Revision)
                else solve(request, monitor)
            )


class _Terminal(Monitor):
    def __init__(self, bar: Progress) -> None:
        self._bar = bar
        self._task = bar.add_task("Preparing", total=None, standing="")
        self._is_interrupted = False
        self._reassurance = threading.Timer(_PATIENCE, self._reassure)

    @contextmanager
    def watching(self) -> Iterator[None]:
        previous = signal.signal(signal.SIGINT, self._interrupt)
        self._reassurance.start()
        try:
            yield
        finally:
            self._reassurance.cancel()
            signal.signal(signal.SIGINT, previous)

    def should_stop(self) -> bool:
        return self._is_interrupted

    def progress(self, fraction: float, elapsed: float, objective: float) -> None:
        self._reassurance.cancel()
        self._bar.update(
            self._task,
            description="Searching",
            total=1,
            completed=fraction,
            standing=f"{elapsed:.0f} s, best {figure(objective)}",
        )

    def _interrupt(self, *_: object) -> None:
        """The first Ctrl-C ends the search; a second one ends the command."""
        self._is_interrupted = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    def _reassure(self) -> None:
        if not self._bar.disable:
            self._bar.update(self._task, standing="an algorithm's first use compiles its kernels")
        else:
            say("Still preparing. An algorithm's first use compiles its kernels.")

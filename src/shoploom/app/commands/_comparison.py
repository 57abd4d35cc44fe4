"""Runs a comparison in a terminal, and prints what it found."""

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import product

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from shoploom.app.commands._files import printable, say
from shoploom.app.commands._summary import plain_console, print_line, print_table
from shoploom.app.comparing.tables import tables
from shoploom.app.comparing.trials import Recorder, Run, Trial, rehearse, run
from shoploom.solver.contract import SolveError


def run_in_view(trials: Sequence[Trial], seeds: range) -> tuple[list[Run], bool]:
    """The finished runs, and whether they are all; Ctrl-C or a failure loses none of them."""
    console, total = Console(stderr=True), len(trials) * len(seeds)
    bar = Progress(
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
        console=console,
        transient=True,
        refresh_per_second=2,
        disable=not console.is_terminal,
    )
    runs: list[Run] = []
    rehearsed: set[str] = set()
    task = bar.add_task("", total=total)

    def show(fraction: float) -> None:
        bar.update(task, completed=len(runs) + fraction)

    with bar, _interruption() as interrupted:
        for seed, trial in product(seeds, trials):
            doing = f"{len(runs) + 1}/{total} {trial.method} on {trial.shop}, seed {seed}"
            bar.update(task, description=printable(doing), completed=len(runs))
            if bar.disable:
                say(doing)
            try:
                if trial.method not in rehearsed:
                    rehearse(trial)
                    rehearsed.add(trial.method)
                outcome = run(trial, seed, Recorder(show, interrupted.is_set))
            except SolveError as error:
                say(f"Error: {trial.method} on {trial.shop}: {error}", "red")
                break
            if outcome.stop_reason == "stopped":
                break
            runs.append(outcome)
    return runs, len(runs) == total


@contextmanager
def _interruption() -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event; a second one ends the command."""
    interrupted = threading.Event()

    def interrupt(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, previous)


def print_comparison(runs: Sequence[Run], objective: str) -> None:
    console = plain_console()
    if not console.is_terminal:
        console.width = 1000  # A file or a pipe gets each row on one line.
    print_line(console, f"Objective: {objective}; less is better. Runs: {len(runs)}.")
    for table in tables(runs):
        console.print()
        print_line(console, table.title, "bold")
        print_table(console, table.headings, table.rows)

"""What a caller of the solver gives and gets. Nothing here loads numba."""

from dataclasses import dataclass, field
from typing import Any, Literal

ScheduleDocument = dict[str, Any]
"""A Schedule as JSON-ready data: building a model for each of 100,000 rows is too slow."""

StopReason = Literal["optimal", "time_limit", "stall_limit", "iterations", "finished", "stopped"]


@dataclass(frozen=True)
class Snapshot:
    """The best so far. It is also the checkpoint from which a solve resumes."""

    schedule: ScheduleDocument
    front: list[ScheduleDocument] = field(default_factory=list)
    """Every point of a trade-off front, in order; `schedule` is then its knee."""
    elapsed: float = 0.0
    """Seconds of search spent, earlier attempts included."""


@dataclass(frozen=True)
class Result:
    best: Snapshot
    stop_reason: StopReason
    seed: int
    threads: int
    iterations: int


class SolveError(Exception):
    """No valid schedule can be given; the message says why, for the user."""


class Monitor:
    """Watches a solve from the thread that runs it. This one ignores everything."""

    wants_snapshots = False
    """Whether to build schedules for `publish` while the search runs."""
    head_start = 0.0
    """Seconds that the caller took to read the request. They count against the time limit."""

    def should_stop(self) -> bool:
        """Asked about every 50 ms, so it must be cheap."""
        return False

    def progress(self, fraction: float, elapsed: float, objective: float) -> None:
        """Called about every 50 ms."""

    def publish(self, snapshot: Snapshot) -> None:
        """Called with the first schedule, then with better ones as often as is cheap."""

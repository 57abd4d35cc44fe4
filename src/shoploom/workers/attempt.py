"""One attempt at a solve: from its checkpoint to its end, or until it has to be handed back."""

import gc
import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from shoploom.domain.revision.model import Revision
from shoploom.solver.contract import Monitor, Result, Snapshot, SolveError
from shoploom.solver.reschedule import repair
from shoploom.solver.solve import solve
from shoploom.workers.store import StoreUnavailable
from shoploom.workers.store.checkpoint import Checkpoint
from shoploom.workers.store.worker_side import Lease, Order, Outcome, WorkerStore

log = logging.getLogger("shoploom.worker")

REPORT_SECONDS = 0.2
LARGE_SHOP_OPERATIONS = 10_000


class Attempt(Monitor):
    """The search only leaves notes here. A thread stores them, so Redis never holds it up."""

    wants_snapshots = True

    def __init__(self, store: WorkerStore, lease: Lease, is_leaving: Callable[[], bool]) -> None:
        self._store, self._lease, self._is_leaving = store, lease, is_leaving
        self._progress: dict[str, object] = lease.solve.progress.model_dump(exclude={"objective"})
        self._best: Checkpoint | None = None
        self._stored: Checkpoint | None = None
        self._order: Order = "go_on"
        self._takes_turns = False
        self._searching = True
        self._report_now = threading.Event()

    def should_stop(self) -> bool:
        return self._order != "go_on" or self._is_leaving()

    def progress(self, fraction: float, elapsed: float, objective: float) -> None:
        self._progress = {"fraction": round(fraction, 4), "elapsed": round(elapsed, 3)}

    def publish(self, snapshot: Snapshot) -> None:
        is_first = self._best is None
        self._best = Checkpoint.after(self._best, snapshot)
        if is_first:
            self._report_now.set()

    def run(self, threads: int) -> None:
        self._log("solve started", attempt=self._lease.solve.attempts)
        if self._lease.solve.outline.operations >= LARGE_SHOP_OPERATIONS:
            # Until a schedule is stored, the collector would only rescan what must stay.
            gc.disable()
        reporter = threading.Thread(target=self._report_until_done, daemon=True)
        reporter.start()
        try:
            outcome, fields = self._conclude(self._search(threads))
        except SolveError as error:
            outcome, fields = "failed", {"error": str(error)}
        except Exception as error:
            log.exception("solve raised", extra={"solve_id": self._lease.solve.id})
            cause = f"the solver met an internal error ({type(error).__name__})"
            outcome, fields = "failed", {"error": f"{cause}; the worker's log has the details"}
        gc.enable()
        self._searching = False
        self._report_now.set()
        reporter.join()
        # A solve that was asked to stop before its first schedule may well give an error.
        self._settle("hand_back" if outcome == "failed" and self.should_stop() else outcome, fields)

    def _search(self, threads: int) -> Result:
        began = time.perf_counter()
        request = self._lease.request()
        self.head_start = time.perf_counter() - began
        self._best = self._stored = self._lease.checkpoint()
        resume = self._best.snapshot if self._best else None
        # Pausing would make a budget of iterations unrepeatable, so it is not done for fairness.
        self._takes_turns = request.solver.iterations is None
        if request.solver.threads is None:
            solver = request.solver.model_copy(update={"threads": threads})
            request = request.model_copy(update={"solver": solver})
        if isinstance(request, Revision):
            return repair(request, self, resume)
        return solve(request, self, resume)

    def _conclude(self, result: Result) -> tuple[Outcome, dict[str, object]]:
        self._best = Checkpoint.after(self._best, result.best)
        fields: dict[str, object] = {
            "elapsed": round(result.best.elapsed, 3),
            "seed": result.seed,
            "threads": result.threads,
            "iterations": result.iterations,
        }
        if result.stop_reason == "stopped" and self._order != "stop":
            return "hand_back", fields
        return "completed", fields | {"stop_reason": result.stop_reason}

    def _report_until_done(self) -> None:
        while True:
            self._report_now.wait(REPORT_SECONDS)
            self._report_now.clear()
            if not self._searching:
                return
            with suppress(StoreUnavailable):
                if (order := self._report({}, None)) != "go_on":
                    self._order = order

    def _report(self, fields: dict[str, object], outcome: Outcome | None) -> Order:
        best = self._best
        order = self._store.report(
            self._lease,
            self._progress | fields,
            None if best is self._stored else best,
            outcome,
            takes_turns=self._takes_turns,
        )
        if best is not self._stored:
            gc.enable()
        self._stored = best
        return order

    def _settle(self, outcome: Outcome, fields: dict[str, object]) -> None:
        """Store the outcome, however long Redis stays away."""
        if outcome == "hand_back":
            fields.pop("error", None)
        while True:
            try:
                order = self._report(fields, outcome)
                break
            except StoreUnavailable:
                if self._is_leaving():
                    return
                time.sleep(REPORT_SECONDS)
        if order == "lost":
            self._log("solve dropped: it was stopped, deleted or given to another worker")
        else:
            self._log(
                "solve handed back" if outcome == "hand_back" else f"solve {outcome}", **fields
            )

    def _log(self, message: str, **fields: object) -> None:
        log.info(message, extra={"solve_id": self._lease.solve.id, **fields})

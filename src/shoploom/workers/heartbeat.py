"""A worker's heartbeat, and the sweep that goes with it."""

import logging
import time
import uuid
from collections.abc import Collection
from contextlib import suppress

from shoploom.workers.settings import Settings
from shoploom.workers.store import StoreUnavailable
from shoploom.workers.store.worker_side import WorkerStore

log = logging.getLogger("shoploom.worker")

DEAF_SECONDS = 10
"""For how long slots may fail to reach the queue, while Redis answers, before that is logged."""


class Heartbeat:
    def __init__(self, settings: Settings) -> None:
        # A short timeout, so that a Redis that hangs cannot keep a worker from leaving in time.
        self._store = WorkerStore(settings, timeout=1)
        self._name = uuid.uuid4().hex
        self._lease = settings.lease_seconds
        self._health_file = settings.health_file
        self._crashed: dict[str, str] = {}
        self._dismissed: set[str] = set()
        self._in_touch_since = self._last_beat = self._last_ready = float("-inf")
        self._trouble: str | None = None
        self._cursor = "0"
        self.interval = min(self._lease / 4, 0.5)

    @property
    def has_been_ready(self) -> bool:
        return self._last_ready > float("-inf")

    def note_crash(self, holder: str, cause: str) -> None:
        self._crashed[holder] = cause

    def note_dismissal(self, holder: str) -> None:
        """The holder was told to go, so its solve loses no try."""
        self._dismissed.add(holder)

    def beat(self, alive: Collection[str] = (), *, ready: bool) -> None:
        now = time.monotonic()
        if now - self._last_beat > self._lease / 2:
            self._in_touch_since = now
        try:
            self._renew_and_sweep(alive, ready, now)
        except StoreUnavailable as error:
            self._last_beat = float("-inf")
            self._report(str(error))
            return
        self._last_beat = now
        if ready:
            self._last_ready = now
            self._report(None)
            if self._health_file:
                with suppress(OSError):
                    self._health_file.touch()
        elif now - max(self._last_ready, self._in_touch_since) > DEAF_SECONDS:
            self._report("Redis answers, but the slots cannot listen to their queues")

    def _renew_and_sweep(self, alive: Collection[str], ready: bool, now: float) -> None:
        taken_back = self._store.heartbeat(
            self._name,
            ready=ready,
            # After an outage every lease looks lapsed. Their holders get time to renew.
            reap=now - self._in_touch_since > self._lease / 2,
            alive=alive,
            dismissed=self._dismissed,
            crashed=self._crashed,
        )
        self._crashed.clear()
        self._dismissed.clear()
        for solve_id, status, reason in taken_back:
            fields = {"solve_id": solve_id, "status": status, "reason": reason}
            log.warning("solve taken back", extra=fields)
        self._cursor, restarted = self._store.reindex(self._cursor)
        for solve_id in restarted:
            log.warning("solve found outside its queue, and put back", extra={"solve_id": solve_id})

    def _report(self, trouble: str | None) -> None:
        """Each trouble is logged once, however long it lasts."""
        if trouble and trouble != self._trouble:
            log.warning("%s; the worker keeps trying", trouble)
        elif self._trouble and not trouble:
            log.info("Redis answers again")
        self._trouble = trouble

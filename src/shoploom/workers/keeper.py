"""A worker's heartbeat and sweep."""

import logging
import time
import uuid
from collections.abc import Collection
from contextlib import suppress

from shoploom.workers.settings import Settings
from shoploom.workers.store import StoreUnavailable
from shoploom.workers.store.worker_side import WorkerStore

log = logging.getLogger("shoploom.worker")


class Keeper:
    def __init__(self, settings: Settings) -> None:
        # A short timeout, so that a Redis that hangs cannot keep a worker from leaving in time.
        self._store = WorkerStore(settings, timeout=1)
        self._name = uuid.uuid4().hex
        self._lease = settings.lease_seconds
        self._health_file = settings.health_file
        self._crashed: dict[str, str] = {}
        self._dismissed: set[str] = set()
        self._in_touch_since = self._last_round = float("-inf")
        self._is_cut_off = self._has_vetted = False
        self.interval = min(self._lease / 4, 0.5)

    def note_crash(self, holder: str, cause: str) -> None:
        self._crashed[holder] = cause

    def note_dismissal(self, holder: str) -> None:
        """The holder was told to go, so its solve loses no try."""
        self._dismissed.add(holder)

    def make_round(self, alive: Collection[str] = (), *, ready: bool = True) -> None:
        now = time.monotonic()
        if self._is_cut_off or now - self._last_round > self._lease / 2:
            self._in_touch_since = now
        try:
            self._vet_server_once()
            taken_back = self._store.keep(
                self._name,
                ready=ready,
                # After an outage every lease looks lapsed. Their holders get time to renew.
                reap=now - self._in_touch_since > self._lease / 2,
                alive=alive,
                dismissed=self._dismissed,
                crashed=self._crashed,
            )
        except StoreUnavailable as error:
            if not self._is_cut_off:
                log.warning("%s; the worker keeps trying", error)
            self._is_cut_off = True
            return
        if self._is_cut_off:
            log.info("Redis answers again")
        self._is_cut_off, self._last_round = False, now
        if self._health_file:
            with suppress(OSError):
                self._health_file.touch()
        self._crashed.clear()
        self._dismissed.clear()
        for solve_id, status, reason in taken_back:
            fields = {"solve_id": solve_id, "status": status, "reason": reason}
            log.warning("solve taken back", extra=fields)

    def _vet_server_once(self) -> None:
        if not self._has_vetted:
            for flaw in self._store.server_flaws():
                log.warning(flaw)
            self._has_vetted = True

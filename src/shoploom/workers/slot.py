"""A slot: one process that works on one solve at a time, as a Celery worker of its lane."""

import gc
import mmap
import os
import signal
import time
import uuid
from ctypes import c_double
from types import FrameType

from celery.app.trace import setup_worker_optimizations
from celery.worker import WorkController

from shoploom.workers.attempt import Attempt
from shoploom.workers.celery_app import create_celery
from shoploom.workers.settings import Settings
from shoploom.workers.store import StoreUnavailable
from shoploom.workers.store.scripts import Lane
from shoploom.workers.store.worker_side import WorkerStore

_NO_HOLDER = bytes(32)
_SILENCE_SECONDS = 4
"""An empty queue says so every second."""


class Slot:
    """Made by the worker, which forks it and then watches it through shared memory."""

    def __init__(self, settings: Settings, lane: Lane, threads: int) -> None:
        self._settings, self.lane, self.threads = settings, lane, threads
        self._holder = mmap.mmap(-1, len(_NO_HOLDER))
        self._heard_at = c_double.from_buffer(mmap.mmap(-1, 8))
        self._heard_at.value = float("-inf")
        self._is_leaving = False

    @property
    def holder(self) -> str | None:
        """The name under which it holds a lease, while it is at work."""
        name = self._holder[:]
        return None if name == _NO_HOLDER else name.decode()

    @property
    def takes_work(self) -> bool:
        """Whether it is at work, or is known to be listening to its queue."""
        return self.holder is not None or time.monotonic() - self._heard_at.value < _SILENCE_SECONDS

    def forget_holder(self) -> None:
        self._holder[:] = _NO_HOLDER

    def run(self) -> None:
        signal.signal(signal.SIGTERM, self._leave)
        store = WorkerStore(self._settings)
        app = create_celery(self._settings, self.lane, lambda: self._work(store), self._note_answer)
        name = f"{self.lane}-{os.getpid()}@shoploom"
        setup_worker_optimizations(app, name)
        WorkController(
            app, hostname=name, without_mingle=True, without_gossip=True, without_heartbeat=True
        ).start()

    def _note_answer(self) -> None:
        self._heard_at.value = time.monotonic()

    def _work(self, store: WorkerStore) -> None:
        # A new name for each claim: if Redis's answer to one is lost, no one renews that lease.
        holder = uuid.uuid4().hex
        self._holder[:] = holder.encode()
        try:
            if lease := store.claim(self.lane, holder):
                Attempt(store, lease, lambda: self._is_leaving).run(self.threads)
        except StoreUnavailable:
            pass  # The sweep sends another message for what is still queued.
        finally:
            if self._is_leaving:
                os._exit(0)
            self._note_answer()
            self.forget_holder()
            # A finished solve is one large cycle, which would otherwise sit beside the next.
            gc.collect()

    def _leave(self, number: int, frame: FrameType | None) -> None:
        self._is_leaving = True
        if self.holder is None:
            os._exit(0)

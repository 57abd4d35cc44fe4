"""A worker: loads the solver once, forks its slots and the webhook sender, and keeps them going.

It does no solving and starts no thread itself. So it can always fork a warm replacement, and it
renews its slots' leases even while they hold the GIL to compile or to parse a large shop.
"""

import gc
import logging
import multiprocessing
import os
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess

import psutil

from shoploom.solver.runtime.machine import available_cores
from shoploom.workers.heartbeat import Heartbeat
from shoploom.workers.processes import Restarts, StopRequest, describe_exit, die_with_parent
from shoploom.workers.settings import Settings
from shoploom.workers.slot import Slot
from shoploom.workers.warming import warm
from shoploom.workers.webhooks import WebhookSender

log = logging.getLogger("shoploom.worker")

HAND_BACK_SECONDS = 2.5
"""How long slots get to store their best and let go, before they are killed."""


class Child:
    def __init__(self, run: Callable[[], None], slot: Slot | None = None) -> None:
        self._run, self._slot = run, slot
        self._restarts = Restarts()
        self.process: BaseProcess | None = None

    def tend(self, heartbeat: Heartbeat) -> None:
        """Notice that it has died, and start it when it is due."""
        if self.process and (code := self.process.exitcode) is not None:
            log.warning("child process %s", describe_exit(code), extra={"child": self.process.pid})
            self._bury(heartbeat, describe_exit(code) if code else None)
        if self.process is None and self._restarts.is_due():
            context = multiprocessing.get_context("fork")
            self.process = context.Process(target=self._live, args=(os.getpid(),))
            self.process.start()
            self._restarts.note_start()

    def working_holder(self) -> str | None:
        """The holder whose lease is to be renewed. A frozen slot's is left to lapse."""
        with suppress(psutil.Error):
            if self.process and self._slot:
                status = psutil.Process(self.process.pid).status()
                frozen = status in (psutil.STATUS_STOPPED, psutil.STATUS_TRACING_STOP)
                return None if frozen else self._slot.holder
        return None

    def dismiss(self, heartbeat: Heartbeat, deadline: float) -> None:
        if self.process:
            self.process.join(max(deadline - time.monotonic(), 0))
            self.process.kill()
            self.process.join()
            self._bury(heartbeat, None)

    def _bury(self, heartbeat: Heartbeat, crash: str | None) -> None:
        if self._slot and (holder := self._slot.holder):
            if crash:
                heartbeat.note_crash(holder, crash)
            else:
                heartbeat.note_dismissal(holder)
            self._slot.forget_holder()
        self.process = None
        self._restarts.note_exit()

    def _live(self, parent: int) -> None:
        die_with_parent(parent)
        # The terminal signals the whole group. The worker passes that on as SIGTERM.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        self._run()


def run_worker(settings: Settings) -> None:
    warm()
    # Children then share these pages, and their collections stay short.
    gc.freeze()
    stop = StopRequest()
    slots, heartbeat = _slots(settings), Heartbeat(settings)
    children = [*(Child(slot.run, slot) for slot in slots), Child(WebhookSender(settings).run)]
    try:
        while not stop:
            _make_round(children, slots, heartbeat)
    finally:
        _leave(children, heartbeat, (stop.at or time.monotonic()) + HAND_BACK_SECONDS)


def _make_round(children: list[Child], slots: list[Slot], heartbeat: Heartbeat) -> None:
    for child in children:
        child.tend(heartbeat)
    is_starting = not heartbeat.has_been_ready
    ready = {slot.lane for slot in slots if slot.takes_work} == {slot.lane for slot in slots}
    heartbeat.beat([name for child in children if (name := child.working_holder())], ready=ready)
    if is_starting and heartbeat.has_been_ready:
        solves = sum(slot.lane == "solve" for slot in slots)
        fields = {"solves": solves, "reschedules": len(slots) - solves, "threads": slots[0].threads}
        log.info("worker ready", extra=fields)
    pause = heartbeat.interval if ready else min(heartbeat.interval, 0.15)
    wait([child.process.sentinel for child in children if child.process], pause)


def _slots(settings: Settings) -> list[Slot]:
    share = min(max(available_cores() // settings.workers, 1), settings.limits.threads)
    threads = settings.threads or share
    reserved = settings.reschedule_workers or max(settings.workers, 2)
    slots = [Slot(settings, "solve", threads) for _ in range(settings.workers)]
    return slots + [Slot(settings, "reschedule", threads) for _ in range(reserved)]


def _leave(children: list[Child], heartbeat: Heartbeat, deadline: float) -> None:
    for child in children:
        if child.process:
            child.process.terminate()
    for child in children:
        child.dismiss(heartbeat, deadline)
    heartbeat.beat(ready=False)
    log.info("worker stopped")

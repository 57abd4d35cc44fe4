"""What every supervisor of processes here needs."""

import ctypes
import os
import signal
import sys
import threading
import time
from types import FrameType

_PR_SET_PDEATHSIG = 1


def die_with_parent(parent: int) -> None:
    """Have this process killed when its parent ends, even by SIGKILL."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    else:
        threading.Thread(target=_exit_when_orphaned, args=(parent,), daemon=True).start()
    if os.getppid() != parent:
        os._exit(1)


def _exit_when_orphaned(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def describe_exit(code: int) -> str:
    if code < 0:
        return f"was killed by signal {-code} ({signal.strsignal(-code)})"
    return f"exited with status {code}"


class StopRequest:
    """Becomes true on SIGTERM or SIGINT, and on SIGHUP unless `nohup` has it ignored."""

    def __init__(self) -> None:
        self.at: float | None = None
        signal.signal(signal.SIGTERM, self._note)
        signal.signal(signal.SIGINT, self._note)
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
            signal.signal(signal.SIGHUP, self._note)

    def __bool__(self) -> bool:
        return self.at is not None

    def _note(self, number: int, frame: FrameType | None) -> None:
        self.at = self.at or time.monotonic()


class Restarts:
    """When to start a child again: at once, unless it keeps dying young."""

    YOUNG_SECONDS = 3

    def __init__(self) -> None:
        self._started = self._next_start = self._pause = 0.0

    def is_due(self) -> bool:
        return time.monotonic() >= self._next_start

    def note_start(self) -> None:
        self._started = time.monotonic()

    def note_exit(self) -> None:
        now = time.monotonic()
        died_young = now - self._started < self.YOUNG_SECONDS
        self._pause = min(max(2 * self._pause, 0.1), 3) if died_young else 0
        self._next_start = now + self._pause

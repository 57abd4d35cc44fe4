"""Runs a function in a thread if its input is small, else in a helper process.

Parsing and validating hold the GIL, so a thread is no shelter from a large document.
"""

import logging
import os
import resource
import signal
import traceback
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from functools import cache, partial
from typing import ParamSpec, TypeVar

import anyio

from shoploom.gc_tuning import collect_seldom
from shoploom.workers.processes import die_with_parent

log = logging.getLogger("shoploom.api")

P = ParamSpec("P")
T = TypeVar("T")

SMALL_BYTES = 2**20
THREADS = 4
PROCESSES = 2


class OutOfMemory(Exception):
    """The work needed more memory than a helper may take."""


class Lane:
    """A few places for work; callers queue for one before they load their input."""

    def __init__(self, places: int) -> None:
        self.places = anyio.Semaphore(places)

    async def run(self, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        return await anyio.to_thread.run_sync(partial(function, *args, **kwargs))


class ProcessLane(Lane):
    def __init__(self, places: int, memory_bytes: int) -> None:
        super().__init__(places)
        self._memory_bytes = memory_bytes

    async def run(self, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        work = partial(function, *args, **kwargs)
        try:
            return await anyio.to_process.run_sync(
                _in_helper, work, os.getpid(), self._memory_bytes, cancellable=True
            )
        # Native code aborts the process where Python would raise MemoryError.
        except (MemoryError, anyio.BrokenWorkerProcess) as error:
            log.warning("a helper process gave up", exc_info=True)
            raise OutOfMemory from error


class Pool:
    """Helpers start on first use, and end with the process that started them."""

    def __init__(self, helper_memory_bytes: int) -> None:
        self._threads = Lane(THREADS)
        self._processes = ProcessLane(PROCESSES, helper_memory_bytes)

    @asynccontextmanager
    async def lane(self, size: float) -> AsyncIterator[Lane]:
        """Wait for a place that suits an input of `size` bytes."""
        lane = self._threads if size <= SMALL_BYTES else self._processes
        async with lane.places:
            yield lane


def _in_helper(work: Callable[[], T], parent: int, memory_bytes: int) -> T:
    _confine(parent, memory_bytes)
    try:
        return work()
    except MemoryError:
        raise
    except Exception as error:
        error.add_note("".join(traceback.format_tb(error.__traceback__)))  # pickling drops it
        raise


@cache
def _confine(parent: int, memory_bytes: int) -> None:
    die_with_parent(parent)
    collect_seldom()
    # Ctrl-C reaches the whole process group; the API decides what becomes of open requests.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(ValueError):  # the operator has set a lower limit, or the system has none
        resource.setrlimit(resource.RLIMIT_DATA, (memory_bytes, memory_bytes))

"""The threads of one solve."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Outcome = TypeVar("Outcome")


class ThreadTeam:
    """The calling thread is the first of them."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._pool = ThreadPoolExecutor(max(1, size - 1), thread_name_prefix="search")

    def run(self, work: Callable[[int], Outcome]) -> list[Outcome]:
        """Call `work(thread)` on every thread at once, and wait for all."""
        others = [self._pool.submit(work, thread) for thread in range(1, self.size)]
        return [work(0), *(other.result() for other in others)]

    def share(self, first: int, end: int, thread: int) -> tuple[int, int]:
        """A thread's part of range(first, end)."""
        count = end - first
        return first + count * thread // self.size, first + count * (thread + 1) // self.size

    def close(self) -> None:
        self._pool.shutdown()

"""Tells those who wait on a solve that it changed, over one subscription for the whole process."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from redis import RedisError

from shoploom.workers.store.links import AsyncLink
from shoploom.workers.store.scripts import CHANGES_CHANNEL

_POLL_SECONDS = 0.1
_POLLS_BETWEEN_TRIES = 20


class Changes:
    def __init__(self, link: AsyncLink) -> None:
        self._link = link
        self._watchers: dict[str, set[asyncio.Event]] = {}
        self._listener: asyncio.Task[None] | None = None

    @contextmanager
    def watch(self, solve_id: str) -> Iterator[asyncio.Event]:
        """An event that is set whenever the solve may have changed."""
        if self._listener is None:
            self._listener = asyncio.create_task(self._listen())
        changed = asyncio.Event()
        watchers = self._watchers.setdefault(solve_id, set())
        watchers.add(changed)
        try:
            yield changed
        finally:
            watchers.remove(changed)
            if not watchers:
                del self._watchers[solve_id]

    async def close(self) -> None:
        if self._listener is not None:
            self._listener.cancel()
            await asyncio.wait([self._listener], timeout=1)

    async def _listen(self) -> None:
        while True:
            with suppress(RedisError, OSError):
                redis = self._link.redis
                async with redis.pubsub() as subscription:
                    await subscription.subscribe(CHANGES_CHANNEL)
                    while redis is self._link.redis:
                        if message := await subscription.get_message(timeout=1):
                            self._notify(message["type"], message["data"])
            # Redis is away, or its user has no right to channels. Waiters poll meanwhile.
            for _ in range(_POLLS_BETWEEN_TRIES):
                await asyncio.sleep(_POLL_SECONDS)
                self._notify("poll", b"")

    def _notify(self, kind: str, data: bytes) -> None:
        # Anything may have changed before a subscription began.
        for solve_id in [data.decode()] if kind == "message" else self._watchers:
            for changed in self._watchers.get(solve_id, ()):
                changed.set()

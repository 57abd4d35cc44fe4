"""Polls that arrive together share one trip to Redis, which costs more than the rest of a poll."""

import asyncio
from collections.abc import Awaitable, Callable

from shoploom.workers.store.records import Record

Fetch = Callable[[list[str]], Awaitable[dict[str, Record]]]


class BatchedReader:
    """Nothing is cached: a read is always sent after it was asked for, so it is never stale."""

    def __init__(self, fetch: Fetch) -> None:
        self._fetch = fetch
        self._waiting: list[tuple[str, asyncio.Future[Record | None]]] = []
        self._sender: asyncio.Task[None] | None = None

    def read(self, solve_id: str) -> asyncio.Future[Record | None]:
        answer: asyncio.Future[Record | None] = asyncio.get_running_loop().create_future()
        self._waiting.append((solve_id, answer))
        if self._sender is None or self._sender.done():
            self._sender = asyncio.create_task(self._send())
        return answer

    async def _send(self) -> None:
        while self._waiting:
            batch, self._waiting = self._waiting, []
            try:
                records = await self._fetch(list({solve_id for solve_id, _ in batch}))
            except Exception as error:
                for _, answer in batch:
                    if not answer.done():
                        answer.set_exception(error)
            else:
                for solve_id, answer in batch:
                    if not answer.done():
                        answer.set_result(records.get(solve_id))

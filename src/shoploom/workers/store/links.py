"""Connections that follow the primary. Every call raises StoreUnavailable while it is away.

A demoted primary keeps its connections open. So once one of them fails in that way, all are
dropped, and the new ones go wherever the address, or the Sentinels, now lead.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any, TypeVar

import redis
import redis.asyncio
from redis.exceptions import NoScriptError, ReadOnlyError

from shoploom.workers.redis_url import read_redis_url
from shoploom.workers.settings import Settings
from shoploom.workers.store.errors import PrimaryLost, reporting_outages
from shoploom.workers.store.scripts import arguments, script

T = TypeVar("T")

_ASK_SENTINELS_SECONDS = 1


class Primary:
    """Where the primary is. Sentinels demote the old one late, so they are asked every second."""

    def __init__(self, settings: Settings) -> None:
        self.url = url = read_redis_url(str(settings.redis_url))
        patience = {"socket_timeout": 0.5, "socket_connect_timeout": 0.5}
        self._sentinels = redis.Sentinel(
            url.sentinels, sentinel_kwargs=url.sentinel_options | patience
        )
        self._place: dict[str, Any] = {}
        self._ask_at = 0.0

    def is_in_doubt(self) -> bool:
        return bool(self.url.sentinels) and (not self._place or time.monotonic() >= self._ask_at)

    def has_moved(self) -> bool:
        """While no Sentinel answers, the last known primary stands."""
        if not self.is_in_doubt():
            return False
        before, self._ask_at = self._place, time.monotonic() + _ASK_SENTINELS_SECONDS
        with suppress(*([redis.ConnectionError] if before else [])):
            host, port = self._sentinels.discover_master(self.url.primary_name)
            self._place = {"host": host, "port": port}
        return self._place != before

    def options(self, timeout: float) -> dict[str, Any]:
        timeouts = {"socket_timeout": timeout, "socket_connect_timeout": min(timeout, 2)}
        return timeouts | self.url.options | self._place


class Link:
    def __init__(self, settings: Settings, timeout: float = 5) -> None:
        self._primary, self._timeout = Primary(settings), timeout
        self._redis = self._new_client()

    def run(self, name: str, *large: str | bytes, **values: Any) -> Any:
        """Run a script of `lua/`."""
        code, given = script(name), (arguments(values), *large)

        def evaluate(client: redis.Redis) -> Any:
            try:
                return client.evalsha(code.sha, 0, *given)
            except NoScriptError:
                client.script_load(code.source)
                return client.evalsha(code.sha, 0, *given)

        return self.call(evaluate)

    def call(self, work: Callable[[redis.Redis], T]) -> T:
        try:
            return self._try(work)
        except PrimaryLost as error:
            if not isinstance(error.__cause__, ReadOnlyError):
                raise
            return self._try(work)

    def _try(self, work: Callable[[redis.Redis], T]) -> T:
        try:
            with reporting_outages():
                if self._primary.has_moved():
                    self._reconnect()
                return work(self._redis)
        except PrimaryLost:
            self._reconnect()
            raise

    def _reconnect(self) -> None:
        old, self._redis = self._redis, self._new_client()
        old.connection_pool.disconnect(inuse_connections=False)

    def _new_client(self) -> redis.Redis:
        options = self._primary.options(self._timeout)
        pool = redis.ConnectionPool(self._primary.url.connection_class, **options)
        return redis.Redis(connection_pool=pool)


class AsyncLink:
    def __init__(self, settings: Settings) -> None:
        self._primary = Primary(settings)
        self.redis = self._polled = self._new_client()
        self._poll_connection = self.redis.connection_pool.make_connection()

    async def close(self) -> None:
        await self._poll_connection.disconnect()
        await self.redis.connection_pool.disconnect()

    async def run(self, name: str, *large: bytes, **values: Any) -> Any:
        """Run a script of `lua/`."""
        given = (arguments(values), *large)
        return await self.call(lambda client: _evaluate(client, name, *given))

    async def poll(self, name: str, **values: Any) -> Any:
        """As `run`, without the pool's work, for a caller that sends one call at a time."""
        given = arguments(values)

        async def evaluate(client: redis.asyncio.Redis) -> Any:
            if client is not self._polled:
                await self._poll_connection.disconnect(nowait=True)
                self._polled = client
                self._poll_connection = client.connection_pool.make_connection()
            await self._poll_connection.send_command("EVALSHA", script(name).sha, 0, given)
            try:
                return await self._poll_connection.read_response()
            except NoScriptError:
                return await _evaluate(client, name, given)

        return await self.call(evaluate)

    async def call(self, work: Callable[[redis.asyncio.Redis], Awaitable[T]]) -> T:
        try:
            return await self._try(work)
        except PrimaryLost as error:
            # Scripts are safe to repeat, but a caller should not sit out two timeouts.
            if isinstance(error.__cause__, redis.TimeoutError):
                raise
            return await self._try(work)

    async def _try(self, work: Callable[[redis.asyncio.Redis], Awaitable[T]]) -> T:
        client = self.redis
        try:
            with reporting_outages():
                if self._primary.is_in_doubt() and await asyncio.to_thread(self._primary.has_moved):
                    await self._reconnect()
                return await work(client := self.redis)
        except PrimaryLost:
            if client is self.redis:
                await self._reconnect()
            raise

    async def _reconnect(self) -> None:
        old, self.redis = self.redis, self._new_client()
        with suppress(redis.RedisError, OSError):
            await old.connection_pool.disconnect(inuse_connections=False)

    def _new_client(self) -> redis.asyncio.Redis:
        pool = redis.asyncio.BlockingConnectionPool(
            max_connections=64,
            timeout=5,
            connection_class=self._primary.url.async_connection_class,
            **self._primary.options(timeout=5),
        )
        return redis.asyncio.Redis(connection_pool=pool)


async def _evaluate(client: redis.asyncio.Redis, name: str, *given: bytes) -> Any:
    code = script(name)
    try:
        return await client.evalsha(code.sha, 0, *given)
    except NoScriptError:
        await client.script_load(code.source)
        return await client.evalsha(code.sha, 0, *given)

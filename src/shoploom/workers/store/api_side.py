"""The store as the API uses it. Whatever takes an owner treats another's solve as not there."""

import asyncio
import logging
import math
import uuid
from collections.abc import AsyncGenerator
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from typing import Any

import orjson

from shoploom.schemas.solve import Solve
from shoploom.workers.settings import Settings
from shoploom.workers.store import records
from shoploom.workers.store.batching import BatchedReader
from shoploom.workers.store.changes import Changes
from shoploom.workers.store.errors import (
    IdempotencyConflict,
    NotAdoptable,
    QueueFull,
    SolveNotFound,
    StoreUnavailable,
    Superseded,
)
from shoploom.workers.store.filters import Filters
from shoploom.workers.store.links import AsyncLink
from shoploom.workers.store.records import Idempotency, Record, Submission, digest, read_solve
from shoploom.workers.store.replication import is_replicated
from shoploom.workers.store.stats import Stats

log = logging.getLogger("shoploom.store")

_REFUSALS = {
    b"conflict": IdempotencyConflict,
    b"full": QueueFull,
    b"missing": SolveNotFound,
    b"superseded": Superseded,
}
_RECHECK_SECONDS = 1.0
"""How long a waiter trusts silence. Notifications are lost while Redis restarts."""


class Store:
    """Connects on first use. Every method raises StoreUnavailable while Redis is away."""

    def __init__(self, settings: Settings) -> None:
        self._link = AsyncLink(settings)
        self._run = self._link.run
        self._reader = BatchedReader(self._read_records)
        self._changes = Changes(self._link)
        self._max_queued = settings.max_queued
        self._share = math.ceil(settings.max_queued / len(settings.owners))
        self._replicas = settings.redis_replicas
        self._owner_digest = cache(digest)

    async def close(self) -> None:
        await self._changes.close()
        await self._link.close()

    async def time(self) -> datetime:
        return datetime.fromtimestamp(float(await self._run("time")), UTC)

    async def create(
        self,
        owner: str,
        submission: Submission,
        *,
        idempotency: Idempotency | None = None,
        parent: str | None = None,
        latest_of: str | None = None,
    ) -> Solve:
        """Queue a solve, or give the one that `idempotency` made before.

        With `latest_of`, raises Superseded unless `parent` is still that solve's newest revision.
        """
        record = records.new_record(uuid.uuid4().hex, owner, submission, idempotency)
        outcome, *stored = await self._run(
            "create",
            submission.packed,
            record=record,
            owner=record["owner"],
            parent=parent,
            latest_of=latest_of,
            max_queued=self._max_queued,
            share=self._share,
        )
        if outcome in _REFUSALS:
            raise _REFUSALS[outcome]
        solve = read_solve(orjson.loads(stored[0]))
        if solve.id == record["id"]:
            log.info("solve accepted", extra={"solve_id": solve.id, "owner": owner})
        return await self._replicated(solve)

    async def replay(self, owner: str, idempotency: Idempotency) -> Solve | None:
        """The solve that this key made before, if any."""
        stored = await self._run("replay", key=idempotency.redis_key(owner))
        if stored is None:
            return None
        record = orjson.loads(stored)
        if record["fingerprint"] != idempotency.fingerprint:
            raise IdempotencyConflict
        return await self._replicated(read_solve(record))

    async def get(self, owner: str, solve_id: str) -> Solve:
        record = await self._reader.read(solve_id) if records.is_id(solve_id) else None
        if record is None or record["owner"] != self._owner_digest(owner):
            raise SolveNotFound
        return read_solve(record)

    async def wait(self, owner: str, solve_id: str, seconds: float) -> Solve:
        """The solve as soon as it has ended, or as it is after `seconds`."""
        loop = asyncio.get_running_loop()
        deadline = loop.time() + seconds
        with self._changes.watch(solve_id) as changed:
            while True:
                solve = await self.get(owner, solve_id)
                if solve.ended or loop.time() >= deadline:
                    return solve
                await _next_change(changed, min(deadline - loop.time(), _RECHECK_SECONDS))

    async def follow(self, owner: str, solve_id: str) -> AsyncGenerator[Solve, None]:
        """The solve now and after each change, or again after a quiet second, until it ends."""
        with self._changes.watch(solve_id) as changed:
            while True:
                solve = await self.get(owner, solve_id)
                yield solve
                if solve.ended:
                    return
                await _next_change(changed, _RECHECK_SECONDS)

    async def find(
        self, owner: str, filters: Filters, *, limit: int = 50, cursor: int | None = None
    ) -> tuple[list[Solve], int | None]:
        """The solves that pass, newest first, and the next cursor."""
        if filters.needs_format_2 and not await self._run("is_indexed"):
            step = "0"
            while (step := (await self._run("reindex", cursor=step))[0].decode()) != "0":
                pass
        before = "+inf" if cursor is None else f"({min(max(cursor, 0), 2**53)}"
        stored = await self._run("list", **filters.search(owner), before=before, count=limit + 1)
        found = sorted(map(orjson.loads, stored), key=lambda record: -int(record["sequence"]))
        next_cursor = int(found[limit - 1]["sequence"]) if len(found) > limit else None
        return [read_solve(record) for record in found[:limit]], next_cursor

    async def adopt(self, owner: str, solve_id: str) -> Solve:
        """Make a what-if the latest of its chain, or raise NotAdoptable."""
        outcome, detail = await self._run_on("adopt", owner, solve_id)
        if outcome == b"refused":
            raise NotAdoptable(detail.decode())
        return await self._replicated(read_solve(orjson.loads(detail)))

    async def latest(self, owner: str, solve_id: str) -> Solve:
        """The newest revision that descends from a solve, or the solve itself."""
        return read_solve(orjson.loads(await self._run_on("latest", owner, solve_id)))

    async def request(self, owner: str, solve_id: str) -> bytes:
        """The JSON of a SolveRequest or of a Revision."""
        return await self._document(owner, solve_id, None) or b""

    async def schedule(
        self, owner: str, solve_id: str, point: int | None = None, *, gzipped: bool = False
    ) -> bytes | None:
        """The JSON of the best schedule so far, or of a point of the front; None if none."""
        part = "schedule" if point is None else f"point:{point}"
        return await self._document(owner, solve_id, part, gzipped)

    async def front(self, owner: str, solve_id: str) -> list[dict[str, Any]]:
        """Each point's `index` and `metrics`; empty while there is no front."""
        return list(orjson.loads(await self._document(owner, solve_id, "front") or b"[]"))

    async def history(self, owner: str, solve_id: str) -> list[dict[str, float]]:
        """How the objective fell, as `elapsed` and `objective` at up to 200 moments."""
        return list(orjson.loads(await self._document(owner, solve_id, "history") or b"[]"))

    async def stop(self, owner: str, solve_id: str) -> Solve:
        """End a solve. One that is searching ends a moment later, when its worker has noticed."""
        return read_solve(orjson.loads(await self._run_on("stop", owner, solve_id)))

    async def delete(self, owner: str, solve_id: str) -> None:
        await self._run_on("delete", owner, solve_id)
        log.info("solve deleted", extra={"solve_id": solve_id, "owner": owner})

    async def stats(self) -> Stats:
        return Stats.read(orjson.loads(await self._run("stats")))

    async def _document(
        self, owner: str, solve_id: str, part: str | None, gzipped: bool = False
    ) -> bytes | None:
        stored_format, packed = await self._run_on("document", owner, solve_id, part=part)
        records.check_format({"id": solve_id, "format": stored_format.decode()})
        if not packed:
            return None
        read = records.as_gzip if gzipped else records.unpack
        return read(packed) if len(packed) < 50_000 else await asyncio.to_thread(read, packed)

    async def _read_records(self, ids: list[str]) -> dict[str, Record]:
        return dict(orjson.loads(await self._link.poll("read", ids=ids)))

    async def _replicated(self, solve: Solve) -> Solve:
        if self._replicas and not await is_replicated(self._link, solve, self._replicas):
            raise StoreUnavailable("fewer replicas than SHOPLOOM_REDIS_REPLICAS have the change")
        return solve

    async def _run_on(self, script: str, owner: str, solve_id: str, **values: Any) -> Any:
        if records.is_id(solve_id):
            answer = await self._run(script, owner=digest(owner), id=solve_id, **values)
            if answer:
                return answer
        raise SolveNotFound


async def _next_change(changed: asyncio.Event, seconds: float) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await changed.wait()
    changed.clear()

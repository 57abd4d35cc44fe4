"""The store as workers use it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import orjson
from redis import Redis, ResponseError

from shoploom.schemas.request import SolveRequest
from shoploom.schemas.solve import Solve
from shoploom.workers.settings import Settings
from shoploom.workers.store import records, scripts
from shoploom.workers.store.checkpoint import Checkpoint
from shoploom.workers.store.errors import reporting_outages
from shoploom.workers.store.scripts import Lane

Outcome = Literal["completed", "failed", "hand_back"]
Order = Literal["go_on", "stop", "give_way", "lost"]
"""`give_way`: another solve needs the slot. `lost`: the solve is no longer this worker's."""


@dataclass(frozen=True)
class Lease:
    """The right to work on a solve, for as long as its epoch is the record's."""

    solve: Solve
    packed_request: bytes
    packed_checkpoint: dict[bytes, bytes]

    def request(self) -> SolveRequest:
        document = records.unpack(self.packed_request)
        return records.read_request(document, is_revision=self.solve.parent is not None)

    def checkpoint(self) -> Checkpoint | None:
        if not self.packed_checkpoint:
            return None
        return Checkpoint.read(self.packed_checkpoint, self.solve.progress.elapsed)


@dataclass(frozen=True)
class Delivery:
    solve: Solve
    url: str
    earlier_tries: int


class WorkerStore:
    """Every method raises StoreUnavailable while Redis is away."""

    def __init__(self, settings: Settings, timeout: float = 30) -> None:
        self._redis = redis = Redis.from_url(
            str(settings.redis_url), socket_timeout=timeout, socket_connect_timeout=min(timeout, 2)
        )
        self._script = cache(lambda name: redis.register_script(scripts.source(name)))
        self._lease = settings.lease_seconds
        self._retention = settings.retention_days * 86_400

    def server_flaws(self) -> list[str]:
        """What about the server could lose an accepted solve, as far as it will tell."""
        try:
            with reporting_outages():
                info: Any = self._redis.info()
        except ResponseError:
            return []
        flaws = []
        if int(str(info.get("redis_version", 7)).split(".")[0]) < 7:
            flaws.append("this Redis is too old: version 7.0 or later is needed")
        if not info.get("aof_enabled", True):
            flaws.append("Redis has `appendonly no`, so a crash of it loses accepted solves")
        if info.get("maxmemory_policy", "").startswith("allkeys"):
            flaws.append("Redis may evict solves when full: set `maxmemory-policy noeviction`")
        return flaws

    def claim(self, lane: Lane, holder: str) -> Lease | None:
        claimed = self._run(
            "claim", lane=lane, holder=holder, lease=self._lease, format=str(records.FORMAT)
        )
        if claimed is None:
            return None
        record, request, parts = claimed
        checkpoint = dict(zip(parts[::2], parts[1::2], strict=True))
        return Lease(records.read_solve(orjson.loads(record)), request, checkpoint)

    def report(
        self,
        lease: Lease,
        fields: Mapping[str, object],
        checkpoint: Checkpoint | None = None,
        outcome: Outcome | None = None,
        *,
        takes_turns: bool = False,
    ) -> Order:
        """Store progress and renew the lease, or with an outcome, give the lease up."""
        if checkpoint:
            # Only ever written with its schedule: no crash can take back a figure that was shown.
            fields = {**fields, "objective": checkpoint.snapshot.schedule["objective"]}
        order: Order = self._run(
            "report",
            *(checkpoint.parts() if checkpoint else ()),
            id=lease.solve.id,
            epoch=str(lease.solve.attempts),
            # As text, because Lua would round numbers to 14 digits.
            fields={name: str(value) for name, value in fields.items()},
            outcome=outcome,
            takes_turns=takes_turns,
            lease=self._lease,
        ).decode()
        return order

    def keep(
        self,
        worker: str,
        *,
        ready: bool = True,
        reap: bool = False,
        alive: Collection[str] = (),
        dismissed: Collection[str] = (),
        crashed: Mapping[str, str] | None = None,
    ) -> list[list[str]]:
        """Renew or give back the leases of these holders, and sweep.

        Gives the id, the new status and the reason for each solve that was taken back.
        """
        events = self._run(
            "keep",
            worker=worker,
            ready=ready,
            reap=reap,
            alive=dict.fromkeys(alive, True),
            dismissed=dict.fromkeys(dismissed, True),
            crashed=crashed or {},
            lease=self._lease,
            retention=self._retention,
        )
        return [[word.decode() for word in event] for event in events]

    def claim_webhook(self, hold: float) -> Delivery | None:
        stored = self._run("claim_webhook", hold=hold)
        if stored is None:
            return None
        record = orjson.loads(stored)
        tries = int(record.get("webhook_tries", 0))
        return Delivery(records.read_solve(record), record["webhook"], tries)

    def settle_webhook(
        self, solve_id: str, outcome: Literal["delivered", "retried", "failed"], delay: float = 0
    ) -> None:
        self._run("settle_webhook", id=solve_id, outcome=outcome, delay=delay)

    def _run(self, script: str, *large: str | bytes, **values: Any) -> Any:
        with reporting_outages():
            return self._script(script)(args=[scripts.arguments(values), *large])

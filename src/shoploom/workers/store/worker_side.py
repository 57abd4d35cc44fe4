"""The store as workers use it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Literal

import orjson

from shoploom.schemas.request import SolveRequest
from shoploom.schemas.solve import Solve
from shoploom.workers.settings import Settings
from shoploom.workers.store import records
from shoploom.workers.store.checkpoint import Checkpoint
from shoploom.workers.store.links import Link
from shoploom.workers.store.scripts import Lane

Outcome = Literal["completed", "failed", "hand_back"]
Order = Literal["go_on", "stop", "give_way", "lost"]
"""`give_way`: another solve needs the slot. `lost`: the solve is no longer this worker's."""


@dataclass(frozen=True)
class Lease:
    """The right to work on a solve, for as long as its epoch and holder are the record's."""

    solve: Solve
    holder: str
    packed_request: bytes
    packed_checkpoint: dict[bytes, bytes]

    def request(self) -> SolveRequest:
        return records.read_request(records.unpack(self.packed_request))

    def checkpoint(self) -> Checkpoint | None:
        if not self.packed_checkpoint:
            return None
        return Checkpoint.read(self.packed_checkpoint, self.solve.progress.elapsed)


@dataclass(frozen=True)
class Delivery:
    solve: Solve
    url: str
    owner_digest: str
    earlier_tries: int
    claimed_at: int
    """Seconds since 1970, by Redis's clock."""


class WorkerStore:
    """Every method raises StoreUnavailable while Redis is away."""

    def __init__(self, settings: Settings, timeout: float = 5) -> None:
        self._run = Link(settings, timeout).run
        self._lease = settings.lease_seconds
        self._retention = settings.retention_days * 86_400

    def claim(self, lane: Lane, holder: str) -> Lease | None:
        claimed = self._run("claim", lane=lane, holder=holder, lease=self._lease)
        if claimed is None:
            return None
        record, request, parts = claimed
        checkpoint = dict(zip(parts[::2], parts[1::2], strict=True))
        return Lease(records.read_solve(orjson.loads(record)), holder, request, checkpoint)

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
            holder=lease.holder,
            # As text, because Lua would round numbers to 14 digits.
            fields={name: str(value) for name, value in fields.items()},
            outcome=outcome,
            takes_turns=takes_turns,
            lease=self._lease,
        ).decode()
        return order

    def heartbeat(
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
            "heartbeat",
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

    def reindex(self, cursor: str) -> tuple[str, list[str]]:
        """One step of a pass that begins and ends at "0": the next cursor, and what was stuck."""
        following, restarted = self._run("reindex", cursor=cursor)
        return following.decode(), [solve_id.decode() for solve_id in restarted]

    def claim_webhook(self, hold: float) -> Delivery | None:
        claimed = self._run("claim_webhook", hold=hold)
        if claimed is None:
            return None
        record = orjson.loads(claimed[0])
        solve, tries = records.read_solve(record), int(record.get("webhook_tries", 0))
        return Delivery(solve, record["webhook"], record["owner"], tries, int(claimed[1]))

    def settle_webhook(
        self, solve_id: str, outcome: Literal["delivered", "retried", "failed"], delay: float = 0
    ) -> None:
        self._run("settle_webhook", id=solve_id, outcome=outcome, delay=delay)

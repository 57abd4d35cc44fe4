"""The service's totals, which live in Redis so that every API process reports the same."""

from dataclasses import dataclass
from itertools import accumulate
from typing import Any, Self

from shoploom.schemas.solve import FINAL_STATUSES

_BUCKETS = ("0.025", "0.1", "0.5", "2", "5", "15", "60", "300", "900", "3600", "+Inf")
"""As `observe` in lua/shared/writes.lua counts them."""


@dataclass(frozen=True)
class Histogram:
    buckets: list[tuple[str, float]]
    """Each upper bound in seconds, with the count up to it."""
    total: float


@dataclass(frozen=True)
class Stats:
    workers: int
    """Those that are ready and have been heard from within a lease."""
    queued: dict[str, int]
    running: int
    webhooks_pending: int
    submitted: dict[str, float]
    outcomes: dict[str, float]
    retries: dict[str, float]
    webhooks: dict[str, float]
    waits: Histogram
    """From submission to the first start."""
    runs: Histogram
    """From the first start to the end."""

    @classmethod
    def read(cls, answer: dict[str, Any]) -> Self:
        counters = answer.pop("counters")

        def counts(group: str, *names: str) -> dict[str, float]:
            return {name: counters.get(f"{group}:{name}", 0) for name in names}

        def histogram(name: str) -> Histogram:
            totals = accumulate(counts(name, *_BUCKETS).values())
            return Histogram(
                list(zip(_BUCKETS, totals, strict=True)), counters.get(f"{name}_sum", 0)
            )

        return cls(
            **answer,
            submitted=counts("submitted", "solve", "reschedule"),
            outcomes=counts("outcome", *FINAL_STATUSES),
            retries=counts("retry", "crashed", "lease_lapsed", "handed_back"),
            webhooks=counts("webhook", "delivered", "retried", "failed"),
            waits=histogram("wait"),
            runs=histogram("run"),
        )

"""Solves in Redis. `Store` is the API's side of it, `WorkerStore` the workers'.

Every change is one Lua script in `lua/`, so no crash leaves half of one. `lua/shared/keys.lua`
lists the keys.
"""

from shoploom.workers.store.api_side import Store
from shoploom.workers.store.errors import (
    IdempotencyConflict,
    NotAdoptable,
    QueueFull,
    SolveNotFound,
    StoreUnavailable,
    Superseded,
    UnknownFormat,
)
from shoploom.workers.store.filters import Filters
from shoploom.workers.store.records import Idempotency, Submission, read_request
from shoploom.workers.store.stats import Stats

__all__ = [
    "Filters",
    "Idempotency",
    "IdempotencyConflict",
    "NotAdoptable",
    "QueueFull",
    "SolveNotFound",
    "Stats",
    "Store",
    "StoreUnavailable",
    "Submission",
    "Superseded",
    "UnknownFormat",
    "read_request",
]

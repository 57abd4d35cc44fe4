"""The stored format: how requests and solves become bytes, and back. Only JSON is ever read."""

import hashlib
import json
import re
import struct
import zlib
from dataclasses import dataclass
from typing import Any, Self

import orjson

from shoploom.domain.revision.model import Revision
from shoploom.gc_tuning import collector_paused
from shoploom.schemas.request import SolveRequest
from shoploom.schemas.solve import Outline, Solve
from shoploom.solver.accepting import load_request
from shoploom.workers.store.errors import UnknownFormat

FORMAT = 3
"""Raise this, and keep reading the old ones, when anything stored changes its meaning.

A record keeps the format in which it was made, so older processes can finish their work.
"""

INDEX_FORMAT = 2
"""The last format that added an index. The counter `indexed` reaches it once all are complete.

It does not follow FORMAT, because release 0.2.0 sets that counter back to 2 from any other value.
"""

Record = dict[str, str]
"""The fields of a solve's hash."""

_GZIP_HEADER = b"\x1f\x8b\x08\0\0\0\0\0\0\xff"


def pack(document: bytes) -> bytes:
    # The fastest level already shrinks a schedule about tenfold.
    return zlib.compress(document, 1)


def unpack(stored: bytes) -> bytes:
    return zlib.decompress(stored)


def as_gzip(stored: bytes) -> bytes:
    """The same deflated bytes in gzip's frame, so that an answer is not compressed again."""
    document = unpack(stored)
    trailer = struct.pack("<II", zlib.crc32(document), len(document) % 2**32)
    return _GZIP_HEADER + stored[2:-4] + trailer


def digest(*texts: str) -> str:
    """Stands for users' text in the name of a key."""
    return hashlib.sha256(json.dumps(texts).encode()).hexdigest()[:32]


def is_id(text: str) -> bool:
    return re.fullmatch("[0-9a-f]{32}", text) is not None


def label_index(owner: str, name: str, value: str) -> str:
    return index(owner, f"label:{digest(name, value)}")


def index(owner: str, name: str) -> str:
    return f"shoploom:index:{digest(owner)}:{name}"


@dataclass(frozen=True)
class Idempotency:
    key: str
    fingerprint: str
    """Equal for requests that are the same: a hash of the route and the body."""

    def redis_key(self, owner: str) -> str:
        return f"shoploom:idempotency:{digest(owner, self.key)}"


@dataclass(frozen=True)
class Submission:
    """An accepted request, ready to store. Making one of a large shop takes a while."""

    packed: bytes
    outline: Outline
    labels: dict[str, str]
    webhook: str | None
    what_if: bool

    @classmethod
    def of(cls, request: SolveRequest, *, parent_is_what_if: bool = False) -> Self:
        document = request.__pydantic_serializer__.to_json(
            request, by_alias=True, exclude_unset=True
        )
        what_if = parent_is_what_if or (isinstance(request, Revision) and request.what_if)
        return cls(pack(document), _outline(request), request.labels, request.webhook, what_if)


def _outline(request: SolveRequest) -> Outline:
    problem = request.problem
    return Outline(
        name=problem.name,
        jobs=len(problem.jobs),
        machines=len(problem.machines),
        operations=sum(len(job.operations) for job in problem.jobs),
        algorithm=request.solver.algorithm,
        time_limit=request.solver.time_limit,
        weights=request.weights(),
        pareto=list(request.front_metrics()),
    )


def new_record(
    solve_id: str, owner: str, submission: Submission, idempotency: Idempotency | None
) -> Record:
    """The fields that never change. lua/create.lua adds the rest."""
    labelled = [label_index(owner, *label) for label in submission.labels.items()]
    record = {
        "format": str(FORMAT),
        "id": solve_id,
        "owner": digest(owner),
        "labels": json.dumps(submission.labels),
        "outline": submission.outline.model_dump_json(),
        "indexes": json.dumps([index(owner, "all"), *labelled]),
    }
    if submission.webhook:
        record |= {"webhook": submission.webhook, "webhook_status": "pending"}
    if submission.what_if:
        record["what_if"] = "1"
    if idempotency:
        record["idempotency"] = idempotency.redis_key(owner)
        record["fingerprint"] = idempotency.fingerprint
    return record


def read_request(document: bytes) -> SolveRequest:
    with collector_paused():
        return load_request(orjson.loads(document))


def check_format(record: Record) -> None:
    if int(record["format"]) > FORMAT:
        raise UnknownFormat(
            f"solve {record['id']} is stored in format {record['format']}, "
            f"and this release reads formats up to {FORMAT}"
        )


def read_solve(record: Record) -> Solve:
    check_format(record)
    fields: dict[str, Any] = {
        **record,
        "labels": orjson.loads(record["labels"]),
        "outline": orjson.loads(record["outline"]),
        "progress": record,
        "attempts": record["epoch"],
    }
    return Solve.model_validate(fields)

"""Backups: gzipped JSON lines, a header and then one solve a line, newest first.

They hold only each solve's facts, so they fit any server, and restoring makes the indexes anew.
"""

import base64
import gzip
import zlib
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import IO, Any

import orjson
from redis import Redis

from shoploom.workers.store.links import Link
from shoploom.workers.store.records import FORMAT, is_id

_MARK = "shoploom_backup"
_RECORDS = "shoploom:solve:" + "?" * 32


class BadBackup(Exception):
    """The message says what is wrong with the file."""


def write_backup(link: Link, file: IO[bytes]) -> int:
    """Gives the number of solves. Each is copied at one moment, while the service runs on."""
    count = 0
    with gzip.GzipFile("", "wb", compresslevel=1, fileobj=file) as lines:
        lines.write(orjson.dumps({_MARK: FORMAT}) + b"\n")
        for solve_id in stored_ids(link):
            if exported := link.run("export", id=solve_id):
                record, request, best = exported
                parts = zip(map(bytes.decode, best[::2]), map(_text, best[1::2]), strict=True)
                solve = {"record": orjson.loads(record), "request": _text(request)}
                lines.write(orjson.dumps(solve | {"best": dict(parts)}) + b"\n")
                count += 1
    return count


def count_solves(backup: Path) -> int:
    """Reads the whole file, so that a damaged one is refused before anything changes."""
    return sum(1 for _ in _solves(backup))


def restore_backup(link: Link, backup: Path) -> None:
    """Newest first, so that `?latest=true` never finds an id before its revisions are back."""
    for record, documents in _solves(backup):
        link.run("import", *documents, record=record)


def remove_all(link: Link) -> None:
    for solve_id in stored_ids(link):
        if exported := link.run("export", id=solve_id):
            link.run("delete", id=solve_id, owner=orjson.loads(exported[0])["owner"])


def stored_ids(link: Link) -> list[str]:
    """Newest first."""

    def read(redis: Redis) -> list[str]:
        keys = list(set(redis.scan_iter(_RECORDS, count=1000)))
        steps = redis.pipeline(transaction=False)
        for key in keys:
            steps.hget(key, "sequence")
        found = [(int(n), key) for n, key in zip(steps.execute(), keys, strict=True) if n]
        return [key[-32:].decode() for _, key in sorted(found, reverse=True)]

    return link.call(read)


def _solves(backup: Path) -> Iterator[tuple[dict[str, Any], list[str | bytes]]]:
    try:
        with gzip.open(backup) as lines:
            if orjson.loads(lines.readline(1000))[_MARK] > FORMAT:
                raise BadBackup(f"{backup} was written by a later release")
            for solve in map(orjson.loads, lines):
                if not is_id(solve["record"]["id"]):
                    raise ValueError
                best = ((name, base64.b64decode(text)) for name, text in solve["best"].items())
                yield solve["record"], [base64.b64decode(solve["request"]), *chain(*best)]
    except (gzip.BadGzipFile, EOFError, zlib.error, ValueError, LookupError, TypeError):
        raise BadBackup(f"{backup} is damaged, or was not made by `shoploom backup`") from None


def _text(document: bytes) -> str:
    return base64.b64encode(document).decode()

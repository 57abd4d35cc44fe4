"""Loads the Lua scripts. Each takes its arguments as one JSON object, then any large values."""

import hashlib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, Literal

import orjson

from shoploom.workers.store.records import FORMAT, INDEX_FORMAT

Lane = Literal["solve", "reschedule"]

TASK = "shoploom.solve_next"
CHANGES_CHANNEL = "shoploom:changes"

_SHARED = ("keys", "writes", "family", "lifecycle", "fairness")


@dataclass(frozen=True)
class Script:
    source: str
    sha: str


def wake_queue(lane: str) -> str:
    return f"shoploom:wake:{lane}"


@cache
def script(name: str) -> Script:
    """Its first line sets its flags. The rest runs after `lua/shared/`, and is then committed."""
    flags, body = _lua(name).split("\n", 1)
    constants = [
        f"local FORMAT, INDEX_FORMAT = {FORMAT}, {INDEX_FORMAT}",
        f"local WAKE_MESSAGE = [==[{_wake_message()}]==]",
    ]
    shared = [_lua(f"shared/{part}") for part in _SHARED]
    guard = "require_primary()" if "no-writes" in flags else ""
    main = [guard, "local answer = (function()", body, "end)()", "commit()", "return answer"]
    source = "\n".join([flags, *constants, *shared, *main])
    return Script(source, hashlib.sha1(source.encode(), usedforsecurity=False).hexdigest())


def _lua(name: str) -> str:
    return files(__package__).joinpath(f"lua/{name}.lua").read_text("utf-8")


def arguments(values: dict[str, Any]) -> bytes:
    # Left out, None is nil in Lua; as JSON's null it would count as true.
    return orjson.dumps({name: value for name, value in values.items() if value is not None})


def _wake_message() -> str:
    """A call of the task in Celery's message protocol 2, for a script to push with its record."""
    body = orjson.dumps([[], {}, {}])
    return orjson.dumps(
        {
            "body": body.decode(),
            "content-type": "application/json",
            "content-encoding": "utf-8",
            "headers": {"lang": "py", "task": TASK, "id": "$ID"},
            "properties": {
                "delivery_tag": "$ID",
                "delivery_info": {"exchange": "", "routing_key": wake_queue("$LANE")},
            },
        }
    ).decode()

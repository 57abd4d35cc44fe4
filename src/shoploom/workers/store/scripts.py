"""Loads the Lua scripts. Each takes its arguments as one JSON object, then any large values."""

from functools import cache
from importlib.resources import files
from typing import Any, Literal

import orjson

Lane = Literal["solve", "reschedule"]

TASK = "shoploom.solve_next"
CHANGES_CHANNEL = "shoploom:changes"


def wake_queue(lane: str) -> str:
    return f"shoploom:wake:{lane}"


@cache
def source(name: str) -> str:
    """A script, with what all have in common put in after its first line, which sets its flags."""
    folder = files(__package__) / "lua"
    flags, body = (folder / f"{name}.lua").read_text("utf-8").split("\n", 1)
    message = f"local WAKE_MESSAGE = [==[{_wake_message()}]==]"
    return "\n".join([flags, message, (folder / "common.lua").read_text("utf-8"), body])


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

"""`on_error: "skip"`: a call is tried again without the events that it was refused for."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from shoploom.domain.revision.model import Remark, Revision
from shoploom.schemas.errors import MAX_FAULTS, Fault, InvalidInput
from shoploom.schemas.events import Event
from shoploom.schemas.parsing import parse
from shoploom.schemas.reschedule import RescheduleRequest

Attempt = Callable[[RescheduleRequest, Mapping[int, Event]], Revision]

_MOST_ATTEMPTS = 20


def without_faulty_events(data: Any, attempt: Attempt) -> Revision:
    """Pointers always count the events as they were sent."""
    events = data.get("events") if isinstance(data, dict) else None
    if not isinstance(events, list) or data.get("on_error") != "skip":
        request = parse(RescheduleRequest, data)
        return attempt(request, dict(enumerate(request.events)))
    kept: list[int] = list(range(len(events)))
    rejected: list[tuple[int, Fault]] = []
    for _ in range(_MOST_ATTEMPTS):
        try:
            request = _parsed(data, kept)
            revision = attempt(request, dict(zip(kept, request.events, strict=True)))
        except InvalidInput as error:
            faults = [(_position(fault), fault) for fault in error.faults[:MAX_FAULTS]]
            if fatal := [fault for position, fault in faults if position < 0]:
                raise InvalidInput(fatal) from None
            rejected += faults
            kept = sorted(set(kept) - {position for position, _ in faults})
        else:
            rejected.sort(key=lambda each: each[0])
            revision.rejected = [Remark(fault.pointer, fault.message) for _, fault in rejected]
            return revision
    raise InvalidInput(
        [
            Fault("/events", "Too many events are faulty to skip them."),
            *(fault for _, fault in rejected),
        ]
    )


def _parsed(data: dict[str, Any], kept: list[int]) -> RescheduleRequest:
    try:
        return parse(RescheduleRequest, data | {"events": [data["events"][at] for at in kept]})
    except InvalidInput as error:
        pointers = (
            re.sub(r"^/events/(\d+)", lambda found: f"/events/{kept[int(found[1])]}", fault.pointer)
            for fault in error.faults
        )
        raise InvalidInput(map(Fault, pointers, (at.message for at in error.faults))) from None


def _position(fault: Fault) -> int:
    found = re.match(r"/events/(\d+)", fault.pointer)
    return int(found[1]) if found else -1

"""One call: its clock and `now`, its events, and what there is to say about them."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from datetime import datetime
from itertools import islice
from typing import Any, TypeVar

from shoploom.domain.clock import Clock
from shoploom.domain.revision.model import Remark, Revision
from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.domain.validation.reach import furthest_time
from shoploom.domain.validation.settings import goal_faults, solver_faults
from shoploom.schemas.base import LARGEST_NUMBER
from shoploom.schemas.errors import MAX_FAULTS, Fault, InvalidInput, suggestion
from shoploom.schemas.events import Event
from shoploom.schemas.limits import Limits
from shoploom.schemas.parsing import parse
from shoploom.schemas.problem import Problem
from shoploom.schemas.request import SolveRequest
from shoploom.schemas.reschedule import RescheduleRequest

E = TypeVar("E")

_CLOCK_SKEW_SECONDS = 300
_MOST_SUGGESTIONS = 20
_MOST_CANDIDATES = 2000


def clock_skew(clock: Clock) -> int:
    """How far two clocks on one floor may be apart."""
    return _CLOCK_SKEW_SECONDS * TICKS_PER_UNIT // clock.unit_seconds


class Call:
    def __init__(self, problem: Problem, events: Mapping[int, Event], limits: Limits) -> None:
        """`events` are by their positions in the call, of which some may have been left out."""
        self.clock, self.limits = Clock.of(problem), limits
        self.events = events
        self.now = 0
        self.faults: list[Fault] = []
        self._warnings: dict[Remark, None] = {}
        self.furthest, self._bound = min(
            furthest_time(problem, self.clock, limits),
            (LARGEST_NUMBER * TICKS_PER_UNIT, f"the limit of {LARGEST_NUMBER:.0e} time units"),
        )

    def of_type(self, *kinds: type[E]) -> Iterator[tuple[str, E]]:
        """Each event of these kinds, with its pointer."""
        for index, event in self.events.items():
            if isinstance(event, kinds):
                yield f"/events/{index}", event

    def refuse(self, pointer: str, message: str) -> None:
        self.faults.append(Fault(pointer, _sentence(message)))

    def stop_if_faulty(self) -> None:
        if self.faults:
            raise InvalidInput(self.faults)

    def warn(self, pointer: str, message: str) -> None:
        self._warnings[Remark(pointer, _sentence(message))] = None

    def warnings(self) -> list[Remark]:
        listed = list(islice(self._warnings, MAX_FAULTS))
        if more := len(self._warnings) - len(listed):
            listed.append(Remark("", f"There are {more} more warnings."))
        return listed

    def knows(self, kind: str, name: str, known: Collection[str], pointer: str) -> bool:
        if name in known:
            return True
        candidates = _MOST_CANDIDATES if len(self.faults) < _MOST_SUGGESTIONS else 0
        hint = suggestion(name, islice(known, candidates))
        self.refuse(pointer, f"There is no {kind} '{name}'.{hint}")
        return False

    def time(self, value: float | str | None, pointer: str, owner: str) -> int | None:
        """None for an absent time, and for a faulty one."""
        if value is None:
            return None
        try:
            ticks = self.clock.time(value)
        except ValueError as error:
            self.refuse(pointer, f"{owner}: {error}")
            return None
        if abs(ticks) > self.furthest:
            self.refuse(pointer, f"{owner}: {value} is too far off; it is beyond {self._bound}.")
            return None
        return ticks


def _sentence(message: str) -> str:
    return message[0].upper() + message[1:]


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


PROMISE_TIME_LIMIT = 2.0
"""Seconds. A customer is waiting for the answer."""
_MOST_LABELS = 64


def inherited_settings(
    parent: SolveRequest,
    schedule: dict[str, Any] | None,
    request: RescheduleRequest,
    *,
    parent_is_what_if: bool,
) -> Revision:
    """The parent's request, with all but its problem and its `now` brought up to date."""
    objective: Any = parent.objective if request.objective is None else request.objective
    if objective is None and (front := parent.front_metrics()) and schedule:
        # Each metric counts relative to its value at the chosen point, which keeps the balance.
        objective = {name: 1 / (schedule["metrics"][name] or 1) for name in front}
    solver, what_if = request.solver, request.what_if or request.promise
    if request.promise and solver.time_limit is None and solver.iterations is None:
        solver = solver.model_copy(update={"time_limit": PROMISE_TIME_LIMIT})
    live_webhook = parent.live_webhook if isinstance(parent, Revision) else parent.webhook
    is_live = not (what_if or parent_is_what_if)
    kept = request.keep_finished
    return Revision.model_construct(
        format=3,
        problem=parent.problem,
        now=0,
        objective=objective,
        timing=parent.timing,
        due_buffer=parent.due_buffer,
        uncertainty=parent.uncertainty
        and parent.uncertainty.model_copy(update={"optimize": False}),
        solver=solver,
        labels=parent.labels | request.labels,
        webhook=request.webhook or (live_webhook if is_live else None),
        live_webhook=(request.webhook if is_live else None) or live_webhook,
        tracking=request.tracking or parent.tracking or "assumed",
        keep_finished=parent.keep_finished if kept is None else kept,
        stability=request.stability,
        what_if=what_if,
    )


def check_settings(settings: SolveRequest, limits: Limits, call: Call) -> None:
    solver = settings.solver
    call.faults += [*solver_faults(solver, limits), *goal_faults(settings, limits)]
    if solver.start_from is not None:
        message = "A repair starts from its parent's schedule, so it takes no `start_from`."
        call.refuse("/solver/start_from", message)
    if settings.front_metrics():
        message = f"Algorithm '{solver.algorithm}' finds a front, but a repair is one schedule."
        call.refuse("/solver/algorithm", message)
    if len(settings.labels) > _MOST_LABELS:
        call.refuse("/labels", f"With the parent's, there are more than {_MOST_LABELS} labels.")


def read_now(request: RescheduleRequest, parent_now: int, at: datetime, call: Call) -> int:
    """Every other time depends on it, so a fault here ends the reading."""
    clock = call.clock
    if request.now is None and clock.origin is None:
        message = "`now` is required, because the problem has no `start` to tell the time by."
        raise InvalidInput([*call.faults, Fault("/now", message)])
    if request.now is None:
        # A plan for next week has not begun, and two callers' clocks may differ.
        present = clock.ticks_at(at.replace(microsecond=0))
        if present <= call.furthest:
            return max(parent_now, present)
    now = call.time(at.isoformat() if request.now is None else request.now, "/now", "`now`")
    if now is not None and now < parent_now:
        times = f"{clock.describe(now)}, is before the parent's, {clock.describe(parent_now)}"
        call.refuse("/now", f"`now`, {times}. Time cannot run backwards.")
    elif now is not None:
        return now
    raise InvalidInput(call.faults)

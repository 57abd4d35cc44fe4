"""From a solve and what has happened since, to a revision."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from shoploom.domain.revision.call import (
    Call,
    check_settings,
    inherited_settings,
    read_now,
    without_faulty_events,
)
from shoploom.domain.revision.events.draft import Draft, with_pin
from shoploom.domain.revision.events.orders import added_jobs
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.model import ReleasedPin, Revision, Unscheduled
from shoploom.domain.revision.on_course import has_followed, is_same_work
from shoploom.domain.revision.retention import retire
from shoploom.domain.revision.rows import Row, ends_of, open_rows
from shoploom.domain.revision.settling import settle
from shoploom.domain.validation.settings import refusal_faults
from shoploom.gc_tuning import collector_paused
from shoploom.schemas.errors import Fault, InvalidInput
from shoploom.schemas.events import Event, OperationProgress
from shoploom.schemas.limits import Limits
from shoploom.schemas.problem import Problem
from shoploom.schemas.request import SolveRequest
from shoploom.schemas.reschedule import RescheduleRequest
from shoploom.solver.accepting.requests import Accepted, validate_request
from shoploom.solver.shifting.pins import is_suspended
from shoploom.solver.shifting.planning import Planning
from shoploom.solver.shifting.unscheduled import held_work, with_dependents

_OF_A_FIRST_PLAN = ("now", "events", "on_error", "tracking", "solver")


@collector_paused()
def revise(
    parent: SolveRequest,
    parent_schedule: dict[str, Any] | None,
    data: Any,
    limits: Limits,
    *,
    at: datetime,
    parent_is_what_if: bool = False,
) -> Revision:
    """`at` is the present. A parent that is itself a revision needs no schedule yet.

    Raises InvalidInput.
    """
    base = parent if isinstance(parent, Revision) else Revision(problem=parent.problem, now=0)
    plan = list(open_rows(parent_schedule) if parent_schedule else _first_answer(base))

    def attempt(request: RescheduleRequest, events: Mapping[int, Event]) -> Revision:
        call = Call(base.problem, events, limits)
        revision = inherited_settings(
            parent, parent_schedule, request, parent_is_what_if=parent_is_what_if
        )
        revision.is_first = base is not parent and parent_schedule is None
        check_settings(revision, limits, call)
        revision.now = call.now = read_now(request, base.now, at, call)
        draft = Draft(base, plan, call)
        draft.is_plan_whole = not (base.problem.resources and _is_of_format_1(parent_schedule))
        assemble(revision, draft, request)
        revision.is_echo &= parent_schedule is not None
        return revision

    return without_faulty_events(data, attempt)


def accept_solve(data: Any, limits: Limits, *, at: datetime) -> Accepted:
    """Validates a request to solve. With `now` or `events`, what it accepts is a Revision."""
    if not isinstance(data, dict) or (data.get("now") is None and data.get("events") in (None, [])):
        return validate_request(data, limits)
    accepted = validate_request(data | {"now": None, "events": None}, limits)
    request = accepted.request
    asks_for = {
        "/pareto": request.pareto,
        "/solver/start_from": request.solver.start_from,
        "/uncertainty/optimize": request.uncertainty and request.uncertainty.optimize,
    }
    message = "A plan for a floor that is at work, with `now` or `events`, does not take this."
    if faults := [Fault(pointer, message) for pointer, value in asks_for.items() if value]:
        raise InvalidInput(faults)
    call = {name: data.get(name) for name in _OF_A_FIRST_PLAN}
    call["tracking"] = request.tracking or "reported"
    return replace(accepted, request=revise(request, None, call, limits, at=at))


def _is_of_format_1(schedule: dict[str, Any] | None) -> bool:
    return schedule is not None and "resources" not in schedule


def _first_answer(revision: Revision) -> Iterable[Row]:
    left_out = {each.key for each in revision.unscheduled}
    running = [at.row for at in revision.history if at.state == "running"]
    return [
        *(row for row in running if row.key not in left_out),
        *(revision.closed_up or revision.shifted),
    ]


def assemble(revision: Revision, draft: Draft, request: RescheduleRequest) -> None:
    """Settles the past, lets old jobs leave, and shifts the plan. Raises InvalidInput.

    The revision has its settings and its `now`.
    """
    call, facts = draft.call, draft.facts
    is_assumed = revision.tracking == "assumed"
    settled = settle(draft, request.problem, is_assumed=is_assumed)
    problem, index, past = settled.problem, settled.index, settled.past
    call.faults += refusal_faults(revision.solver, index.instance)
    revision.promised = added_jobs(draft, problem) if request.promise else []
    if request.promise and not revision.promised:
        call.refuse("/promise", "A promise is for the jobs that the call adds, and it adds none.")
    has_kept_up = has_followed(draft, index, past)
    is_on_course = draft.is_plan_whole and has_kept_up and is_same_work(draft, problem)
    draft.has_good_news |= bool(draft.reported_at) and not has_kept_up
    revision.is_echo = is_on_course and _only_repeats(draft, request, problem)
    if revision.keep_finished is not None:
        horizon = call.now - call.clock.duration(revision.keep_finished)
        problem = retire(draft, problem, index, past, horizon)
        index = Index.of(problem, facts.forgotten_until)

    revision.freeze = call.clock.duration(request.freeze)
    may_wait = any("weighted_earliness" in level for level in revision.levels())
    closes_gaps = revision.timing == "earliest" and not may_wait
    planning = Planning(draft, index, past, revision.freeze, is_on_course, closes_gaps)

    revision.problem = _without_released_pins(problem, draft, planning)
    revision.facts, revision.warnings = facts, call.warnings()
    revision.history, revision.lost = list(past.works.values()), past.lost
    revision.families = dict(planning.floor.families)
    revision.cancelled = [name for name in settled.cancelled if name in index.jobs]
    revision.previous = [
        _bare(at) for key, at in planning.previous.items() if key in planning.shifted
    ]
    revision.previous_completions = _previous_completions(draft, planning)
    revision.shifted = list(planning.shifted.values())
    revision.closed_up = list(planning.closed_up.values())
    revision.setting_up, revision.frozen = sorted(past.setups), sorted(planning.frozen)
    revision.released_pins = _still_news(planning)
    revision.unscheduled = [
        Unscheduled(*key, planning.unscheduled[key])
        for key in sorted(planning.unscheduled, key=index.steps.__getitem__)
    ]


def _only_repeats(draft: Draft, request: RescheduleRequest, problem: Problem) -> bool:
    events = draft.call.events.values()
    return (
        draft.call.now == draft.parent.now
        and bool(events or request.problem)
        and all(isinstance(event, OperationProgress) for event in events)
        and not (draft.stated_at or request.objective or "stability" in request.model_fields_set)
        and len(problem.jobs) == len(draft.parent.problem.jobs)
    )


def _bare(row: Row) -> Row:
    return row._replace(segments=(), uses=())


def _without_released_pins(problem: Problem, draft: Draft, planning: Planning) -> Problem:
    """Those of work that is not done are kept among the facts, to be tried again."""
    jobs, works = list(problem.jobs), planning.past.works
    draft.facts.released_pins = []
    for pin in planning.released_pins:
        if is_suspended(pin, planning.floor, planning.unscheduled):
            continue
        job, step = planning.index.steps[pin.key]
        stated = jobs[job].operations[step].pin
        if stated and not (pin.key in works and works[pin.key].state == "done"):
            draft.facts.released_pins.append((pin.key, stated))
        jobs[job] = with_pin(jobs[job], pin.operation, None)
    return problem.model_copy(update={"jobs": jobs})


def _still_news(planning: Planning) -> list[ReleasedPin]:
    """A caller may skip revisions, so a released pin is listed until its operation is done."""
    history, held = planning.draft.history, planning.draft.facts.held
    # A hold is the caller's own wish, so a pin that only waits for its end is not broken.
    on_hold = with_dependents(planning.floor, held_work(planning.floor, held))
    return [
        pin
        for pin in planning.released_pins
        if not (pin.key in history and history[pin.key].state == "done")
        if not (pin.key in on_hold and pin.start >= planning.now)
    ]


def _previous_completions(draft: Draft, planning: Planning) -> dict[str, int]:
    before = ends_of([*(work.row for work in draft.parent.history), *draft.plan.values()])
    works = planning.past.works.values()
    after = ends_of(work.row for work in works)
    is_open = {row.job for row in planning.shifted.values()}
    incomplete = {each.job for each in draft.parent.unscheduled}
    return {
        job: end
        for job, end in before.items()
        if job in planning.index.jobs and job not in incomplete
        if job in is_open or after.get(job) != end
    }

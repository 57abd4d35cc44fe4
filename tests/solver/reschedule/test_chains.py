"""Random events through chains of revisions. Every repair also passes its own audit."""

import os
import random
from itertools import pairwise

import pytest

from shoploom.checker import check
from shoploom.schemas.errors import InvalidInput
from shoploom.schemas.metrics import METRICS
from tests.random_events import KINDS, random_call
from tests.random_problems import FEATURES, accepted_problem, some_features
from tests.revising import Link

SEEDS = range(int(os.environ.get("SHOPLOOM_TEST_CHAINS", "16")))
SOLVER = {"iterations": 20, "seed": 1, "threads": 1}
PLACE = ("machine", "setup_start", "start", "end")


def place(row):
    return [row[field] for field in PLACE]


def chain(seed, kinds, length=6):
    """Each parent, with a call that it accepted and the result."""
    rng = random.Random(seed)
    features = (FEATURES, None, some_features(rng), some_features(rng))[seed % 4]
    problem = accepted_problem(rng, features, rng.randint(3, 8))
    uncertainty = {"samples": 5} if seed % 5 == 0 else None
    parent = Link.solved(
        problem, objective=rng.choice(METRICS), uncertainty=uncertainty, solver=SOLVER
    )
    accepted = 0
    for _ in range(3 * length):
        call = random_call(rng, parent.problem, parent.schedule, kinds)
        try:
            child = parent.then(call["now"], *call["events"], **options(call))
        except InvalidInput as error:
            assert all(fault.pointer.startswith("/events/") for fault in error.faults), error
            continue
        yield parent, call, child
        parent, accepted = child, accepted + 1
        if accepted == length:
            return
    pytest.fail("Most calls were refused.")


def options(call):
    return {"freeze": call["freeze"], "stability": call["stability"], "solver": SOLVER}


def assert_whole(child, now):
    schedule, rows = child.schedule, child.rows
    jobs = child.request.problem.jobs
    expected = [f"{job.id}.{name}" for job in jobs for name in job.operation_ids()]
    assert sorted([*rows, *child.listed("unscheduled")]) == sorted(expected)
    assert schedule["metrics"]["makespan"] == max([0, *(row["end"] for row in rows.values())])
    assert schedule["lower_bound"] <= schedule["objective"]
    jobs_have_limits = any(
        job.deadline is not None
        or any(at.pin or at.max_wait_after is not None for at in job.operations)
        for job in jobs
    )
    assert jobs_have_limits or schedule["objective"] <= schedule["changes"]["right_shift_objective"]
    assert schedule["changes"]["moved"] == sum("previous" in row for row in rows.values())
    for row in rows.values():
        assert 0 <= row["setup_start"] <= row["start"] <= row["end"]
        assert {
            "done": row["end"] <= now,
            "running": row["setup_start"] <= now <= row["end"],
            "paused": row["start"] <= now <= row["end"],
            "planned": now <= row["setup_start"],
        }[row["state"]], row


def assert_one_thing_at_a_time(child, now):
    """The record may overlap, but from `now` on a machine does one thing."""
    for machine in child.request.problem.machines:
        parts = sorted(
            (part["start"], part["end"])
            for row in child.rows.values()
            if row["machine"] == machine.id and not (machine.batch or machine.unlimited)
            for part in row.get("segments") or [row]
            if part["end"] > max(part["start"], now)
        )
        assert all(a[1] <= b[0] for a, b in pairwise(parts)), parts


def assert_an_echo_changes_nothing(child, fields):
    echo = child.then(child.schedule["now"], *child.echo(*fields), solver=SOLVER)
    for name, row in child.rows.items():
        assert [*place(echo.rows[name]), echo.rows[name]["state"]] == [*place(row), row["state"]]


def assert_past_stands(parent, call, child):
    """Nothing joins the past but what the plan or a report put there, and what ended stays."""
    events, now = call["events"], call["now"]
    reported = {event["job"] for event in events if event["type"] == "operation_progress"}
    times = [event.get("start", event.get("at", now)) for event in events]
    undisputed_until = 0 if reported else min([now, *times])
    old, new = parent.rows, child.rows
    for name, row in old.items():
        is_over = row["start"] < undisputed_until >= row["end"] and row.get("state") != "paused"
        if is_over and not child.request.lost:
            assert place(new[name]) == place(row)
    for name, row in new.items():
        if row["start"] < undisputed_until == now and name in old:
            assert (row["machine"], row["start"]) == (old[name]["machine"], old[name]["start"])
    for event in events[-1:]:
        name = f"{event.get('job')}.{event.get('operation')}"
        if event.get("state") == "done":
            told = {field: event[field] for field in ("machine", "state") if field in event}
            assert told.items() <= new[name].items()


def assert_freeze_holds(parent, call, child):
    if any(
        event["type"] in ("machine_down", "resource_down", "operation_pinned", "job_replaced")
        for event in call["events"]
    ):
        return
    if child.schedule["released_pins"] or child.schedule["unscheduled"]:
        return
    if any("end" not in each for m in child.problem["machines"] for each in m.get("downtime", [])):
        return
    new, until = child.rows, call["now"] + call["freeze"]
    frozen = [
        (row["machine"], row["start"], new[name])
        for name, row in parent.rows.items()
        if call["now"] <= row["start"] < min(until, row["end"]) and not row.get("pinned")
        if name in new and new[name]["state"] == "planned"
    ]
    frozen.sort(key=lambda entry: entry[:2])
    assert all(machine == row["machine"] for machine, _, row in frozen)
    assert all(a[2]["start"] <= b[2]["start"] for a, b in pairwise(frozen) if a[0] == b[0])


@pytest.mark.parametrize("seed", SEEDS)
def test_any_events_give_a_valid_schedule_that_keeps_the_past(seed):
    for parent, call, child in chain(seed, KINDS + ("progress",) * (seed % 2 * 8)):
        assert_whole(child, call["now"])
        assert_one_thing_at_a_time(child, call["now"])
        assert_past_stands(parent, call, child)
        assert_freeze_holds(parent, call, child)
    assert_an_echo_changes_nothing(child, ("machine", "start", "end")[: seed % 4])


@pytest.mark.parametrize("seed", SEEDS)
def test_without_reports_the_ordinary_checker_passes_every_row(seed):
    kinds = ("machine_down", "machine_down", "machine_up", "job_added", "job_cancelled")
    was_interrupted = False
    for _, call, child in chain(seed, kinds):
        was_interrupted |= any(event["type"] == "machine_down" for event in call["events"])
        schedule = child.schedule
        released = [(pin["job"], pin["operation"]) for pin in schedule["released_pins"]]
        report = check(child.request.problem, schedule["operations"], released)
        set_up_by_lost_work = {loss.machine for loss in child.request.lost if loss.sets_up}
        for violation in report.violations:
            name = f"{violation.job}.{violation.operation}"
            assert (
                (violation.kind == "missing" and name in child.listed("unscheduled"))
                or (violation.kind == "pin" and name in child.listed("released_pins"))
                or (violation.kind == "max_wait" and schedule["exceeded_waits"])
                or violation.machine in set_up_by_lost_work
                or (was_interrupted and child.rows[name]["state"] != "planned")
            ), violation
        if report.valid and not schedule["lost_work"]:
            for metric in ("makespan", "weighted_tardiness", "mean_flow_time", "total_cost"):
                assert schedule["metrics"][metric] == pytest.approx(report.metrics[metric])


@pytest.mark.parametrize("seed", SEEDS)
def test_with_no_events_the_right_shift_is_the_old_plan(seed):
    for parent, _, child in chain(seed, (), length=3):
        shifted = [row[:7] for row in child.request.shifted]
        assert shifted == [row[:7] for row in child.request.previous]
        objective = pytest.approx(parent.schedule["objective"], abs=1e-8)
        assert child.schedule["changes"]["right_shift_objective"] == objective
        assert not child.schedule["lost_work"]
        assert set(child.listed("released_pins")) <= set(parent.listed("released_pins"))

"""Random events through chains of revisions. Every repair also passes its own audit."""

import os
import random
from itertools import pairwise

import pytest

from shoploom.checker import check
from shoploom.schemas.errors import InvalidInput
from shoploom.schemas.metrics import METRICS
from tests.random_events import KINDS, random_call
from tests.random_problems import FEATURES, accepted_problem
from tests.revising import Link

SEEDS = range(int(os.environ.get("SHOPLOOM_TEST_CHAINS", "40")))
SOLVER = {"iterations": 20, "seed": 1, "threads": 1}
PLACE = ("machine", "setup_start", "start", "end")


def place(row):
    return [row[field] for field in PLACE]


def chain(seed, kinds, length=6):
    """Each parent, with a call that it accepted and the result."""
    rng = random.Random(seed)
    problem = accepted_problem(rng, FEATURES if seed % 3 == 0 else None, rng.randint(3, 8))
    uncertainty = {"samples": 5} if seed % 5 == 0 else None
    parent = Link.solved(
        problem, objective=rng.choice(METRICS), uncertainty=uncertainty, solver=SOLVER
    )
    for _ in range(length):
        call = random_call(rng, parent.problem, parent.schedule, kinds)
        try:
            child = parent.then(call["now"], *call["events"], **options(call))
        except InvalidInput as error:
            assert all(fault.pointer.startswith("/events/") for fault in error.faults), error
            continue
        yield parent, call, child
        parent = child


def options(call):
    return {"freeze": call["freeze"], "stability": call["stability"], "solver": SOLVER}


def assert_whole(child, now):
    schedule, rows = child.schedule, child.rows
    jobs = child.request.problem.jobs
    expected = [f"{job.id}.{name}" for job in jobs for name in job.operation_ids()]
    assert sorted([*rows, *child.listed("unscheduled")]) == sorted(expected)
    assert schedule["metrics"]["makespan"] == max([0, *(row["end"] for row in rows.values())])
    assert schedule["lower_bound"] <= schedule["objective"]
    assert schedule["objective"] <= schedule["changes"]["right_shift_objective"]
    assert schedule["changes"]["moved"] == sum("previous" in row for row in rows.values())
    for row in rows.values():
        assert 0 <= row["setup_start"] <= row["start"] <= row["end"]
        assert {
            "done": row["end"] <= now,
            "running": row["setup_start"] <= now <= row["end"],
            "planned": now <= row["setup_start"],
        }[row["state"]], row


def assert_one_thing_at_a_time(child):
    """Reports may bend durations and waits, but the history that results must be possible."""
    rows = sorted(child.rows.values(), key=lambda row: (row["start"], row["end"]))
    for machine in child.request.problem.machines:
        lane = [row for row in rows if row["machine"] == machine.id and row["end"] > row["start"]]
        assert all(a["end"] <= b["setup_start"] for a, b in pairwise(lane)), lane
    for job in child.request.problem.jobs:
        route = [row for row in child.rows.values() if row["job"] == job.id]
        if job.routing == "open":
            route = [row for row in rows if row["job"] == job.id and row["end"] > row["start"]]
        assert all(a["end"] <= b["start"] for a, b in pairwise(route)), route


def assert_past_stands(parent, call, child):
    """Nothing joins the past but what the plan or a report put there, and what ended stays."""
    events, now = call["events"], call["now"]
    reported = {event["job"] for event in events if event["type"] == "operation_progress"}
    times = [event.get("start", event.get("at", now)) for event in events if "machine" in event]
    undisputed_until = 0 if reported else min([now, *times])
    old, new = parent.rows, child.rows
    for name, row in old.items():
        if row["start"] < undisputed_until >= row["end"] and not child.request.lost:
            assert place(new[name]) == place(row)
    for name, row in new.items():
        if row["start"] < now and not reported and name in old:
            assert (row["machine"], row["start"]) == (old[name]["machine"], old[name]["start"])
    for event in events[-1:]:
        name = f"{event.get('job')}.{event.get('operation')}"
        if event.get("state") == "done":
            told = {field: event[field] for field in (*PLACE, "state") if field in event}
            assert told.items() <= new[name].items()


def assert_freeze_holds(parent, call, child):
    if any(event["type"] == "machine_down" for event in call["events"]):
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
        assert_one_thing_at_a_time(child)
        assert_past_stands(parent, call, child)
        assert_freeze_holds(parent, call, child)


@pytest.mark.parametrize("seed", SEEDS)
def test_without_reports_the_ordinary_checker_passes_every_row(seed):
    kinds = ("machine_down", "machine_down", "machine_up", "job_added", "job_cancelled")
    for _, _, child in chain(seed, kinds):
        schedule = child.schedule
        report = check(child.request.problem, schedule["operations"])
        set_up_by_lost_work = {loss.machine for loss in child.request.lost if loss.sets_up}
        for violation in report.violations:
            name = f"{violation.job}.{violation.operation}"
            assert (
                (violation.kind == "missing" and name in child.listed("unscheduled"))
                or (violation.kind == "setup" and violation.machine in set_up_by_lost_work)
                or (violation.kind == "pause" and child.rows[name]["state"] != "planned")
            ), violation
        if report.valid and not schedule["lost_work"]:
            for metric in ("makespan", "weighted_tardiness", "mean_flow_time", "total_cost"):
                assert schedule["metrics"][metric] == pytest.approx(report.metrics[metric])


@pytest.mark.parametrize("seed", SEEDS)
def test_with_no_events_the_right_shift_is_the_old_plan(seed):
    for parent, _, child in chain(seed, (), length=3):
        shifted = {slot.key: slot for slot in child.request.shifted}
        assert shifted == {slot.key: slot for slot in child.request.previous}
        assert child.schedule["changes"]["right_shift_objective"] == parent.schedule["objective"]
        assert not child.schedule["lost_work"] and not child.schedule["released_pins"]

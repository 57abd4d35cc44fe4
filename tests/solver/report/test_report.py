from dataclasses import replace

import pytest

from shoploom.checker import Checker
from shoploom.domain.clock import Clock
from shoploom.domain.lowering import lower_rows
from shoploom.domain.model import Placement
from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.schemas.rows import GivenRow
from shoploom.solver.accepting import validate_problem
from shoploom.solver.report import build_schedule
from tests.checker.support import held, parts
from tests.small_shops import daily, job, office_shop, op, row, shop


def report(problem, rows, objective="makespan", lower_bound=None):
    accepted = validate_problem(problem)
    given = [GivenRow(**each) for each in rows]
    placements = lower_rows(given, accepted.instance, Clock.of(accepted.problem))
    schedule = build_schedule(
        accepted.problem, accepted.instance, placements, {objective: 1}, lower_bound
    )
    assert Checker(accepted.problem).verify(schedule) == []
    return schedule


def causes(schedule, position=0):
    return {cause: time for cause, time in schedule["jobs"][position]["delays"].items() if time}


def test_each_cause_of_delay_gets_its_own_time():
    steps = op("saw", 10, wait_after=2), op("mill", 6, needs=["jig"])
    problem = shop(
        job("late", *steps, release=-1, due=0, after=["part"], family="f"),
        job("part", op("mill", 3)),
        job("rival", op("saw", 8), op("saw", 7, needs=["jig"])),
        saw={"setup": {"default": 4}, "downtime": [{"start": 15, "end": 24}]},
        transport={"default": 1},
        resources=[{"id": "jig"}],
    )
    rows = [
        row("part", 1, "mill", 0, 3),
        row("rival", 1, "saw", 0, 8),
        row("late", 1, "saw", 12, 31, setup_start=8),
        row("rival", 2, "saw", 31, 38),
        row("late", 2, "mill", 38, 44),
    ]
    late, part, _ = report(problem, rows)["jobs"]
    assert "delays" not in part
    assert late["flow_time"] == 45
    assert late["delays"] == {
        "before_start": 1,
        "other_jobs": 3,
        "queueing": {"saw": 5},
        "setups": 4,
        "processing": 16,
        "non_working": 9,
        "transport_and_waits": 3,
        "resources": 4,
        "pins": 0,
        "material": 0,
        "batching": 0,
    }


def test_the_rest_of_a_stretch_that_is_too_short_is_not_queueing():
    problem = office_shop(job("A", op("saw", 3, pausable=False), release=2, due=0))
    (late,) = report(problem, [row("A", 1, "saw", 5, 8)])["jobs"]
    assert (late["delays"]["non_working"], late["delays"]["queueing"]) == (3, {})


FLOW = shop(job("A", op("saw", 5), op("mill", 2), due=6), job("B", op("saw", 5), op("mill", 1)))
FLOW_ROWS = [
    row("A", 1, "saw", 0, 5),
    row("A", 2, "mill", 5, 7),
    row("B", 1, "saw", 5, 10),
    row("B", 2, "mill", 10, 11),
]


@pytest.mark.parametrize(
    ("objective", "flags"), [("makespan", [True, False, True, True]), ("tardy_jobs", [True] * 4)]
)
def test_critical_operations_lead_to_the_last_end_or_to_lateness(objective, flags):
    assert [each["critical"] for each in report(FLOW, FLOW_ROWS, objective)["operations"]] == flags


def test_the_bottleneck_is_the_busiest_machine():
    schedule = report(FLOW, FLOW_ROWS)
    assert schedule["bottleneck"] == "saw"
    assert [machine["utilization"] for machine in schedule["machines"]] == [10 / 11, 3 / 11]


@pytest.mark.parametrize(("bound", "optimal"), [(None, False), (10.999999, False), (11.0, True)])
def test_optimal_only_at_the_bound(bound, optimal):
    assert report(FLOW, FLOW_ROWS, lower_bound=bound)["optimal"] is optimal


def test_machines_list_their_breaks_and_count_only_working_time():
    schedule = report(office_shop(job("A", op("saw", 10))), [row("A", 1, "saw", 0, 26)])
    saw, mill = schedule["machines"]
    assert (saw["non_working"], saw["utilization"]) == ([[4, 5], [9, 24]], 1)
    assert (mill["non_working"], schedule["metrics"]["total_idle"]) == ([], 26)


def test_a_load_counts_once_and_its_short_member_waits_for_the_rest():
    steel = [{"material": "steel", "quantity": 1}]
    setup = {"initial_family": "a", "between": [{"from": "a", "to": "b", "duration": 1, "cost": 7}]}
    problem = shop(
        job("short", op("saw", 3, consumes=steel), due=0, family="b"),
        job("long", op("mill", 4), op("saw", 5), family="b"),
        saw={"batch": {"capacity": 2}, "cost_rate": 2, "setup": setup | {"anticipatory": False}},
        materials=[{"id": "steel", "deliveries": [{"at": 1, "quantity": 1}]}],
    )
    loaded = {"machine": "saw", "start": 5, "end": 10, "setup_start": 4}
    schedule = report(
        problem, [row("short", 1, **loaded), row("long", 2, **loaded), row("long", 1, "mill", 0, 4)]
    )
    assert [each.get("batch") for each in schedule["operations"]] == ["load-1", None, "load-1"]
    assert all(each["critical"] for each in schedule["operations"])
    assert (schedule["metrics"]["total_cost"], schedule["machines"][0]["processing"]) == (17, 5)
    assert causes(schedule) == {"material": 1, "batching": 5, "setups": 1, "processing": 3}


def test_time_without_people_is_put_down_to_resources():
    problem = shop(
        job("A", op("saw", 10, needs=[{"group": "crew", "amount": 0.5}]), due=0),
        start="2027-03-01T04:00",
        time_unit="hour",
        calendars=[daily("06:00", "14:00")],
        resources=[{"id": "ann", "calendar": "daily", "groups": ["crew"]}, {"id": "jig"}],
    )
    holds = [held("ann", *part, group="crew", amount=0.5) for part in ((2, 10), (26, 28))]
    stated = row("A", 1, "saw", 2, 28) | {"resources": holds, "segments": parts((2, 10), (26, 28))}
    schedule = report(problem, [stated])
    assert causes(schedule) == {"processing": 10, "resources": 18}
    at = {"start_at": "2027-03-01T06:00:00+00:00", "end_at": "2027-03-01T14:00:00+00:00"}
    assert schedule["operations"][0]["resources"][0] == holds[0] | at
    assert [each["utilization"] for each in schedule["resources"]] == [0.5, 0]
    assert (schedule["bottleneck_resource"], schedule["machines"][0]["processing"]) == ("ann", 10)


def test_only_the_longer_branch_of_a_graph_is_critical_and_an_unlimited_machine_is_no_bottleneck():
    join = op("mill", 1, after=[{"operation": "1"}, {"operation": "2"}])
    graph = job("A", op("saw", 2), op("saw", 5), join, routing="graph", due=0)
    rows = [row("A", 1, "saw", 0, 2), row("A", 2, "saw", 0, 5), row("A", 3, "mill", 5, 6)]
    schedule = report(shop(graph, saw={"unlimited": True}), rows)
    assert [each["critical"] for each in schedule["operations"]] == [False, True, True]
    assert (schedule["bottleneck"], causes(schedule)) == ("mill", {"processing": 6})


def test_a_no_wait_job_is_held_back_by_what_blocks_its_next_step():
    jobs = job("A", op("saw", 2, max_wait_after=0), op("mill", 1), due=0), job("B", op("mill", 6))
    rows = [row("A", 1, "saw", 4, 6), row("A", 2, "mill", 6, 7), row("B", 1, "mill", 0, 6)]
    schedule = report(shop(*jobs), rows)
    assert causes(schedule) == {"transport_and_waits": 4, "processing": 3}
    assert schedule["operations"][2]["critical"]


def test_limits_that_are_not_kept_are_listed_with_the_callers_attributes():
    tags = {"attributes": {"customer": "=Acme"}}
    late = job("A", op("saw", 2, pin=1, **tags), deadline=4, quantity=3, **tags)
    schedule = report(shop(late, saw=tags), [row("A", 1, "saw", 3, 5)])
    assert schedule["missed_deadlines"] == [{"job": "A", "by": 1}]
    assert [(pin["job"], pin["start"]) for pin in schedule["released_pins"]] == [("A", 1)]
    assert (schedule["jobs"][0]["quantity"], schedule["jobs"][0]["deadline"]) == (3, 4)
    for kind in ("operations", "jobs", "machines"):
        assert schedule[kind][0]["attributes"] == tags["attributes"]


def test_reported_work_counts_as_it_ran():
    steps = op("saw", 2, max_wait_after=1), op("saw", 2)
    accepted = validate_problem(shop(job("A", *steps, due=0), mill={"cost_rate": 3}))
    unit, operations = TICKS_PER_UNIT, accepted.instance.jobs[0].operations
    paused = ((0, unit), (4 * unit, 6 * unit))
    placements = [
        Placement(0, 0, 1, 0, 0, 6 * unit, segments=paused),
        Placement(0, 1, 0, 9 * unit, 9 * unit, 11 * unit),
    ]
    operations[0] = replace(operations[0], fixed=placements[0])
    schedule = build_schedule(
        accepted.problem, accepted.instance, placements, {"makespan": 1}, None
    )
    assert schedule["operations"][0]["segments"] == parts((0, 1), (4, 6))
    assert schedule["metrics"]["total_cost"] == 9
    assert schedule["exceeded_waits"] == [{"job": "A", "operation": "1", "by": 2}]
    assert causes(schedule) == {"processing": 5, "queueing": {"saw": 3, "mill": 3}}

import pytest

from shoploom.domain.clock import Clock
from shoploom.domain.resolve import resolve_rows
from shoploom.domain.validation import validate_problem
from shoploom.schemas.request import GivenRow
from shoploom.solver.report import build_schedule
from tests.small_shops import job, office_shop, op, row, shop


def report(problem, rows, objective="makespan", lower_bound=None):
    accepted = validate_problem(problem)
    given = [GivenRow(**each) for each in rows]
    placements = resolve_rows(given, accepted.instance, Clock.of(accepted.problem))
    return build_schedule(
        accepted.problem, accepted.instance, placements, {objective: 1}, lower_bound
    )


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

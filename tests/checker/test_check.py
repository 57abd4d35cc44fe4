import pytest

from shoploom.checker import check
from shoploom.schemas.parsing import parse
from shoploom.schemas.problem import Problem
from tests.checker.support import kinds
from tests.small_shops import job, office_shop, op, row, shop

PROBLEM = shop(
    job("A", op("saw", 10, wait_after=2), op("mill", 10), family="a", release=5, due=25, weight=3),
    job("B", op("saw", 10, needs=["jig"]), family="b"),
    job("C", op("mill", 5, pausable=False), family="a", after=["B"]),
    job("D", op("mill", 4, pin=1, needs=["jig"])),
    saw={"setup": {"default": 4}, "cost_rate": 0.5},
    mill={"setup": {"default": 1, "anticipatory": False}, "downtime": [{"start": 50, "end": 60}]},
    transport={"between": [{"from": "saw", "to": "mill", "duration": 3}]},
    resources=[{"id": "jig"}],
)
ROWS = {
    "A1": row("A", 1, "saw", 5, 15, setup_start=1),
    "A2": row("A", 2, "mill", 21, 31, setup_start=20),
    "B1": row("B", 1, "saw", 25, 35, setup_start=21),
    "C1": row("C", 1, "mill", 35, 40, setup_start=35),
    "D1": row("D", 1, "mill", 1, 5, setup_start=1),
}


def test_a_valid_schedule_and_its_metrics():
    report = check(parse(Problem, PROBLEM), ROWS.values())
    assert (report.valid, report.violations) == (True, [])
    assert report.metrics == {
        "makespan": 40,
        "mean_tardiness": 1.5,
        "max_tardiness": 6,
        "tardy_jobs": 1,
        "weighted_tardiness": 18,
        "mean_flow_time": (26 + 35 + 40 + 5) / 4,
        "total_setup": 9,
        "total_cost": 10,
        "total_idle": 80 - 39 - 9,
        "weighted_earliness": 0,
    }


@pytest.mark.parametrize(
    ("name", "changed", "kind"),
    [
        ("C1", None, "missing"),
        ("extra", ROWS["C1"], "duplicate"),
        ("extra", row("A", 3, "saw", 90, 91), "unknown"),
        ("C1", row("C", 1, "saw", 35, 40), "machine"),
        ("C1", row("C", 1, "lathe", 35, 40), "machine"),
        ("A1", row("A", 1, "saw", 5, 15, setup_start=-1), "times"),
        ("C1", row("C", 1, "mill", 35, 40, setup_start=36), "times"),
        ("C1", row("C", 1, "mill", 35, 40.000001), "duration"),
        ("C1", row("C", 1, "mill", 47, 52), "calendar"),
        ("C1", row("C", 1, "mill", 55, 65), "calendar"),
        ("C1", row("C", 1, "mill", 45, 55), "calendar"),
        ("C1", row("C", 1, "mill", 48, 63), "pause"),
        ("A2", row("A", 2, "mill", 26, 36), "overlap"),
        ("B1", row("B", 1, "saw", 25, 35, setup_start=22), "setup"),
        ("B1", row("B", 1, "saw", 18, 28), "setup"),
        ("A2", row("A", 2, "mill", 20, 30), "setup"),
        ("A1", row("A", 1, "saw", 4, 14), "release"),
        ("A2", row("A", 2, "mill", 19, 29), "precedence"),
        ("C1", row("C", 1, "mill", 34, 39), "after"),
        ("D1", row("D", 1, "mill", 2, 6), "pin"),
    ],
)
def test_each_kind_of_violation_is_caught(name, changed, kind):
    assert kinds(PROBLEM, filter(None, {**ROWS, name: changed}.values())) == [kind]


def test_a_resource_is_held_through_the_setup_and_up_to_its_capacity():
    jobs = [job(name, op(name, 5, needs=["jig"]), family="f") for name in ("saw", "mill")]
    rows = [row("saw", 1, "saw", 0, 5), row("mill", 1, "mill", 5, 10)]
    for capacity, expected in ((1, ["resource"]), (2, [])):
        resources = [{"id": "jig", "capacity": capacity}]
        problem = shop(*jobs, mill={"setup": {"default": 1}}, resources=resources)
        assert kinds(problem, rows) == expected


def test_a_setup_may_be_done_early_or_left_unstated():
    early = {**ROWS, "B1": row("B", 1, "saw", 25, 35, setup_start=15)}
    assert kinds(PROBLEM, early.values()) == []
    assert kinds(PROBLEM, [{**each, "setup_start": None} for each in ROWS.values()]) == []


def test_a_setup_takes_working_time_and_rows_may_be_iso_times():
    problem = office_shop(job("A", op("saw", 1), family="f"), saw={"setup": {"default": 1}})
    times = "2027-03-04T13:20", "2027-03-04T14:20"
    assert kinds(problem, [row("A", 1, "saw", *times, setup_start="2027-03-04T11:20")]) == []
    assert kinds(problem, [row("A", 1, "saw", *times, setup_start="2027-03-04T12:20")]) == ["setup"]


def test_an_option_naming_the_machine_wins_over_its_work_centre():
    options = [{"machine": "saw", "duration": 2}, {"work_center": "all", "duration": 7}]
    center = {"work_center": "all"}
    problem = shop(job("A", {"options": options}), saw=center, mill=center)
    assert kinds(problem, [row("A", 1, "saw", 0, 2)]) == []
    assert kinds(problem, [row("A", 1, "mill", 0, 7)]) == []
    assert kinds(problem, [row("A", 1, "saw", 0, 7)]) == ["duration"]


def test_an_open_job_runs_in_any_order_but_one_at_a_time():
    problem = shop(job("A", op("saw", 5), op("mill", 5), routing="open"))
    assert kinds(problem, [row("A", 1, "saw", 5, 10), row("A", 2, "mill", 0, 5)]) == []
    assert kinds(problem, [row("A", 1, "saw", 4, 9), row("A", 2, "mill", 0, 5)]) == ["precedence"]


def test_simultaneous_zero_length_steps_of_an_open_job_are_read_in_a_valid_order():
    transport = {"between": [{"from": "saw", "to": "mill", "duration": 3}]}
    problem = shop(job("A", op("saw", 0), op("mill", 0), routing="open"), transport=transport)
    rows = [row("A", 1, "saw", 0, 0), row("A", 2, "mill", 0, 0)]
    assert kinds(problem, rows) == []
    assert kinds({**problem, "transport": {"default": 3}}, rows) == ["precedence"]


def test_segments_that_only_the_calendar_decides_are_not_read():
    stale = ROWS["C1"] | {"segments": [{"start": 1, "end": 2}, {"start": 3, "end": 4}]}
    assert kinds(PROBLEM, {**ROWS, "C1": stale}.values()) == []

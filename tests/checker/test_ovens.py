import pytest

from tests.checker.support import held, judged, kinds
from tests.small_shops import job, op, row, shop

OVEN = {
    "batch": {"capacity": 10},
    "cost_rate": 2,
    "needs": ["stoker"],
    "setup": {
        "initial_family": "a",
        "between": [{"from": "a", "to": "b", "duration": 1, "cost": 7}],
    },
}
LOAD = [row(name, 1, "saw", 1, 6, setup_start=0) for name in "AB"]


def bakery(second=None, oven=(), **fields):
    jobs = job("A", op("saw", 5), quantity=6, family="b"), job("B", second or op("saw", 3, size=4))
    jobs[1].update({"family": "b", **fields})
    return shop(*jobs, saw=OVEN | dict(oven), resources=[{"id": "stoker"}])


def test_a_load_counts_once():
    listed = [
        LOAD[0] | {"batch": "x"},
        LOAD[1] | {"batch": "x", "resources": [held("stoker", 0, 6)]},
    ]
    for rows in (LOAD, listed):
        report = judged(bakery(), rows)
        assert (report.violations, report.warnings) == ([], [])
        assert [report.metrics[f"total_{name}"] for name in ("setup", "cost", "idle")] == [1, 17, 6]


@pytest.mark.parametrize(
    "problem",
    [
        bakery(op("saw", 3, size=4.000001)),
        bakery(op("saw", 3), quantity=5),
        bakery(family="a"),
        bakery(family=None),
        bakery({"options": [{"machine": "saw", "duration": 3, "max_duration": 4}]}),
    ],
)
def test_what_may_not_share_a_load(problem):
    assert kinds(problem, LOAD) == ["batch"]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ({}, {"end": 4}, {"batch"}),
        ({}, {"setup_start": 1}, {"batch"}),
        ({"batch": "x"}, {"batch": "y"}, {"batch"}),
        ({"batch": "x"}, {"batch": "x", "setup_start": 6, "start": 6, "end": 9}, {"batch"}),
        ({}, {"setup_start": 2, "start": 2, "end": 5}, {"overlap", "resource"}),
        ({"end": 4}, {"end": 4}, {"duration"}),
    ],
)
def test_the_rows_of_a_load_agree(first, second, expected):
    assert set(kinds(bakery(), [LOAD[0] | first, LOAD[1] | second])) == expected


@pytest.mark.parametrize(("pausable", "expected"), [(True, []), (False, ["pause"])])
def test_a_load_pauses_only_if_all_of_it_may(pausable, expected):
    problem = bakery(op("saw", 3, pausable=pausable), {"downtime": [{"start": 2, "end": 4}]})
    assert kinds(problem, [each | {"end": 8} for each in LOAD]) == expected


def test_an_unlimited_machine_keeps_its_hours_and_counts_only_in_the_cost():
    site = {"unlimited": True, "cost_rate": 1, "downtime": [{"start": 6, "end": 7}]}
    problem = shop(job("A", op("saw", 5)), job("B", op("saw", 5)), saw=site)
    report = judged(problem, [row("A", 1, "saw", 0, 5), row("B", 1, "saw", 2, 8)])
    assert (report.valid, report.metrics["total_cost"], report.metrics["total_idle"]) == (
        True,
        10,
        8,
    )
    assert kinds(problem, [row("A", 1, "saw", 0, 5), row("B", 1, "saw", 2, 7)]) == ["calendar"]

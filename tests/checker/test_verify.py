"""Whole documents of our own, and revisions."""

import pytest

from shoploom.checker import Checker
from shoploom.schemas.parsing import parse
from shoploom.schemas.problem import Problem
from tests.checker.support import held, judged, parts
from tests.small_shops import job, op, row, shop

PROBLEM = shop(
    job("A", op("saw", 4, needs=["jig"]), op("mill", 2), family="f", deadline=8),
    saw={"setup": {"default": 1}, "downtime": [{"start": 3, "end": 4}]},
    resources=[{"id": "jig"}],
)
FIRST = row("A", 1, "saw", 1, 6, 0)
FIRST |= {"resources": [held("jig", 0, 6)], "segments": parts((1, 3), (4, 6))}
SECOND = row("A", 2, "mill", 7, 9, 7)
METRICS = judged(PROBLEM, [FIRST, SECOND]).metrics
SCHEDULE = {
    "operations": [FIRST, SECOND],
    "metrics": METRICS,
    "jobs": [{"id": "A", "completion": 9}],
    "missed_deadlines": [{"job": "A", "by": 1}],
}


def kinds(problem, schedule):
    return [violation.kind for violation in Checker(parse(Problem, problem)).verify(schedule)]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, []),
        *(
            ({"metrics": METRICS | {name: METRICS[name] + 0.000001}}, ["metrics"])
            for name in METRICS
        ),
        ({"jobs": [{"id": "A", "completion": 8}]}, ["metrics"]),
        ({"missed_deadlines": []}, ["deadline"]),
        ({"missed_deadlines": [{"job": "A", "by": 2}]}, ["deadline"]),
        ({"operations": [FIRST | {"resources": None}, SECOND]}, ["resource"]),
        ({"operations": [FIRST | {"segments": parts((1, 6))}, SECOND]}, ["segments"]),
    ],
)
def test_a_document_must_agree_with_its_rows(change, expected):
    assert kinds(PROBLEM, SCHEDULE | change) == expected


def test_one_checker_serves_schedules_that_reach_ever_further():
    checker = Checker(parse(Problem, PROBLEM))
    for start in (7, 7000, 7):
        assert checker.check([FIRST, row("A", 2, "mill", start, start + 2)]).valid
        assert not checker.check([FIRST, row("A", 2, "mill", start, start + 3)]).valid


FLOOR = shop(
    job("A", op("saw", 4, needs=["jig"], max_wait_after=5), op("mill", 2), family="a"),
    job("B", op("saw", 4), family="b"),
    job("C", op("mill", 1, needs=["jig"])),
    saw={"setup": {"default": 1}},
    resources=[{"id": "jig"}],
)


def jigged(*place):
    return row(*place, setup_start=place[3]) | {"resources": [held("jig", *place[3:])]}


RUNNING = jigged("A", 1, "saw", 3, 12) | {"state": "running"}
PAUSED = RUNNING | {"state": "paused", "end": 30, "segments": parts((3, 5), (28, 30))}
PAUSED |= {"resources": [], "resumes": {"setup_start": 27, "start": 28}}
ROWS = {
    "A1": RUNNING,
    "A2": row("A", 2, "mill", 12, 14, 12),
    "B": row("B", 1, "saw", 13, 17, 12),
    "C": jigged("C", 1, "mill", 14, 15),
}
LOST = {"machine": "saw", "start": 8, "end": 9, "family": "b"}
AFTER_PAUSE = {"A1": PAUSED, "A2": row("A", 2, "mill", 30, 32, 30)}
DONE = {"A1": RUNNING | {"state": "done", "end": 8}, "B": row("B", 1, "saw", 10, 14, 10)}


def step(name, operation="1"):
    return [{"job": name, "operation": operation}]


@pytest.mark.parametrize(
    ("rows", "fields", "expected"),
    [
        ({}, {}, []),
        ({"B": row("B", 1, "saw", 1, 6) | {"state": "done"}}, {}, []),
        ({"B": row("B", 1, "mill", 1, 6) | {"state": "done"}}, {}, []),
        ({"B": row("B", 1, "saw", 1, 11) | {"state": "running"}}, {}, ["overlap"]),
        ({"B": row("B", 1, "saw", 11, 15, 10)}, {}, ["overlap"]),
        ({"C": jigged("C", 1, "mill", 11, 12)}, {}, ["resource"]),
        ({"C": jigged("C", 1, "mill", 1, 2)}, {}, ["past"]),
        (AFTER_PAUSE, {}, []),
        (AFTER_PAUSE | {"B": row("B", 1, "saw", 24, 28, 23)}, {}, ["overlap"]),
        (DONE, {}, ["setup"]),
        (DONE, {"lost_work": [LOST]}, []),
        ({"A2": row("A", 2, "mill", 18, 20, 18)}, {}, ["max_wait"]),
        ({"A2": row("A", 2, "mill", 18, 20, 18)}, {"exceeded_waits": step("A")}, []),
        ({"B": None}, {}, ["missing"]),
        ({"B": None}, {"unscheduled": step("B")}, []),
        ({"A1": None}, {"unscheduled": step("A")}, ["precedence"]),
    ],
)
def test_the_past_is_exempt_but_the_plan_keeps_clear_of_it(rows, fields, expected):
    operations = [each for each in (ROWS | rows).values() if each]
    revision = {"operations": operations, "now": 10, "metrics": {}, **fields}
    assert [kind for kind in kinds(FLOOR, revision) if kind != "metrics"] == expected

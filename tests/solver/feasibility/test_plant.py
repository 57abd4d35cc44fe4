"""Refusals that concern people, ovens, material, links and waits."""

import pytest

from shoploom.schemas.limits import Limits
from shoploom.solver.accepting import validate_problem, validate_request
from shoploom.solver.feasibility.safe_start import safe_start
from tests.small_shops import daily, job, op, refusal, shop

FIRST = "/problem/jobs/0/operations/0"
OVEN = {"batch": {"capacity": 10}}
BAR = [{"material": "bar", "per_unit": 2}]


def staffed(*operations, saw=(), hours=("06:00", "14:00"), **fields):
    """The saw works from 06:00 to 18:00."""
    return shop(
        job("A", *operations, family="a"),
        saw={"calendar": "daily", **dict(saw)},
        resources=[{"id": "ann", "calendar": "ann", "groups": ["crew"], **fields}],
        calendars=[daily("06:00", "18:00"), daily(*hours, "ann")],
        start="2027-03-01",
        time_unit="hour",
    )


def one(*operations, routing=None, **fields):
    return shop(job("A", *operations, routing=routing), **fields)


def after(operation=None, job=None):
    return [{"operation": operation, "job": job}]


NIGHT = "20:00", "04:00"
SET_BY_ANN = {"setup": {"default": 1}, "needs": [{"resource": "ann", "during": "setup"}]}
TWO_PARTS = job("B", op("saw", 6)), job("C", op("saw", 6))


@pytest.mark.parametrize(
    ("problem", "pointer", "words"),
    [
        (staffed(op("saw", 1, needs=[{"group": "crow"}])), "/needs/0/group", "mean 'crew'"),
        (staffed(op("saw", 1, needs=["crew"])), "/needs/0", "It is a group"),
        (staffed(op("saw", 1, needs=[{"amount": 1}])), "/needs/0", "either"),
        (staffed(op("saw", 1, needs=[{"group": "crew", "amount": 0}])), "/needs/0/amount", "from"),
        (staffed(op("saw", 1, needs=[{"group": "crew", "amount": 2}])), "", "capacity is 1"),
        (
            staffed(op("saw", 1, needs=["ann"]), saw={"needs": [{"group": "crew"}]}),
            "",
            "other needs",
        ),
        (staffed(op("saw", 1, needs=["ann"]), hours=NIGHT), "", "never enough while machine 'saw'"),
        (staffed(op("saw", 9, needs=["ann"], pausable=False)), "", "8 hours at most"),
        (staffed(op("saw", 9, needs=["ann"]), downtime=[{"start": 20}]), "", "resource 'ann'"),
        (staffed(op("saw", 1), saw=SET_BY_ANN, hours=NIGHT), "", "its setup needs"),
        (staffed(op("saw", 1, needs=["ann"], pin=15)), "/pin", "resource 'ann'"),
        (one(op("saw", 1, size=11), saw=OVEN), "", "capacity of oven 'saw'"),
        (one(op("saw", 1, consumes=BAR)), "/consumes/0/material", "no material 'bar'"),
        (one(op("saw", 1, after=after("9"))), "/after/0/operation", "no operation '9'"),
        (one(op("saw", 1, after=after())), "/after/0", "names an `operation`"),
        (one(op("saw", 1, after=after("2")), op("saw", 1)), "/after/0", "cycle"),
        (one(op("saw", 1, after=after(job="A"))), "/after/0", "cycle"),
        (one(op("saw", 1, transfer_batch=1), routing="graph"), "/transfer_batch", "fixed routing"),
        (one(op("saw", 1, transfer_batch=1, max_wait_after=1)), "/transfer_batch", "together"),
        (
            one(op("saw", 1, max_wait_after=2), op("mill", 1), transport={"default": 3}),
            "/max_wait_after",
            "transport take 3",
        ),
        (
            staffed(op("saw", 1, max_wait_after=1), op("mill", 1, needs=["ann"]), hours=NIGHT),
            "/max_wait_after",
            "working hours",
        ),
        (
            shop(
                job("A", op("saw", 1, max_wait_after=5), op("saw", 1, after=after(job="B"))),
                job("B", op("mill", 1, after=after("1", "A"))),
            ),
            "/max_wait_after",
            "between operations",
        ),
        (shop(job("A", op("mill", 1, pin=11), after=["B", "C"]), *TWO_PARTS), "/pin", "until 12"),
    ],
)
def test_what_is_impossible_is_refused_with_its_cause(problem, pointer, words):
    faults = refusal(problem)
    assert list(faults) == [FIRST + pointer]
    assert words in faults[FIRST + pointer]
    assert "'A'" in faults[FIRST + pointer]


def test_a_shortage_is_refused_with_the_amounts_unless_there_is_a_lead_time():
    bar = {"id": "bar", "stock": 3, "deliveries": [{"at": 5, "quantity": 4}]}
    order = job("A", op("saw", 1, consumes=BAR), quantity=5)
    message = refusal(shop(order, materials=[bar]))["/problem/materials/0"]
    assert all(words in message for words in ("short by 3", "take 10", "come to 7"))
    accepted = validate_problem(shop(order, materials=[{**bar, "lead_time": "P1D"}]))
    assert accepted.summary.features == ["materials"]


def test_jobs_may_wait_for_each_other_where_their_operations_do_not():
    first = job("A", op("saw", 1), op("saw", 1, after=after("1", "B")))
    second = job("B", op("mill", 1, after=after("1", "A")))
    assert validate_problem(shop(first, second)).summary.features == ["operation_links"]


def test_the_safe_start_takes_the_slower_machine_if_only_that_keeps_the_wait():
    options = [{"machine": "saw", "duration": 1}, {"machine": "mill", "duration": 9}]
    steps = {"options": options, "max_wait_after": 2}, op("mill", 1)
    instance = validate_problem(one(*steps, transport={"default": 3})).instance
    assert safe_start(instance, {}) == [(0, 0, 1), (0, 1, 0)]


def test_a_crew_that_works_a_minute_a_day_runs_past_the_calendar_limit():
    problem = staffed(op("saw", 1000, needs=["ann"]), hours=("06:00", "06:01"))
    assert "calendar span limit" in refusal(problem)[FIRST]


@pytest.mark.parametrize("limit", ["links", "needs"])
def test_links_and_needs_are_counted_before_they_are_expanded(limit):
    resources = [{"id": name, "groups": ["jigs"]} for name in "xy"]
    waiting = job("A", op("saw", 1, needs=[{"group": "jigs"}]), after=["B", "C"])
    problem = shop(waiting, *TWO_PARTS, resources=resources)
    assert validate_problem(problem, Limits(**{limit: 2}))
    assert f"Too many {limit}" in refusal(problem, Limits(**{limit: 1}))["/problem/jobs"]


def test_a_papers_method_names_the_feature_that_it_lacks():
    problem = one(op("saw", 1), saw=OVEN)
    assert validate_request({"problem": problem, "solver": {"algorithm": "dispatch"}})
    message = refusal(problem, solver={"algorithm": "gt_ga"})["/solver/algorithm"]
    assert "`batch`, which machine 'saw' has" in message


def test_a_setup_that_cannot_be_staffed_is_no_obstacle_where_none_is_needed():
    saw = {"needs": [{"resource": "ann", "during": "setup", "amount": 2}]}
    set_up = {"setup": {"default": 1, "initial_family": "a"}}
    assert validate_problem(staffed(op("saw", 1), saw=saw | set_up)).summary.jobs == 1
    bare = {"setup": {"default": 1}}
    assert "its setup needs" in refusal(staffed(op("saw", 1), saw=saw | bare))[FIRST]

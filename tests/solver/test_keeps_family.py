"""An operation's `keeps_family`: it needs no setup, and leaves its machine as it was."""

import pytest

from shoploom.checker import check
from shoploom.schemas.problem import Problem
from tests.revising import Link, cancelled, down, progress
from tests.small_shops import job, op, row, shop
from tests.solving import run

SAW = {"setup": {"initial_family": "x", "between": [{"from": "x", "to": "y", "duration": 120}]}}
STEPS = op("saw", 10, family="x"), op("saw", 10, keeps_family=True), op("saw", 10, family="y")


@pytest.mark.parametrize("algorithm", ["auto", "dispatch", "gt_ga"])
def test_the_setup_after_it_is_from_the_family_before_it(algorithm):
    schedule = run(shop(job("A", *STEPS), saw=SAW), algorithm, iterations=200).best.schedule
    assert (schedule["metrics"]["makespan"], schedule["metrics"]["total_setup"]) == (150, 120)


def test_work_goes_on_with_no_setup_behind_pinned_maintenance():
    orders = [job(name, op("saw", 10), family="a") for name in "AB"]
    service = job("service", op("saw", 5, pin=17, keeps_family=True), family="other")
    schedule = run(shop(*orders, service, saw={"setup": {"default": 7}}), "auto", iterations=500)
    assert schedule.best.schedule["metrics"]["makespan"] == 32


def test_work_in_front_of_maintenance_leaves_room_for_the_setup_behind_it():
    # After A, the pin would need 120 for its setup, and it has 5.
    pins = op("saw", 5, pin=20, keeps_family=True), op("saw", 10, pin=30, family="y")
    saw = {"setup": SAW["setup"] | {"initial_family": "y"}}
    problem = shop(job("P", *pins), job("A", op("saw", 10), family="x"), saw=saw)
    assert run(problem, "auto", iterations=200).best.schedule["operations"][2]["start"] == 40


@pytest.mark.parametrize("now", [15, 20])
def test_a_revision_remembers_the_family_behind_it(now):
    revised = Link.solved(shop(job("A", *STEPS), saw=SAW)).then(now, down("mill", end=99))
    assert (revised.rows["A.3"]["setup_start"], revised.rows["A.3"]["start"]) == (20, 140)


def test_the_checker_asks_for_the_setup_from_the_family_before_it():
    problem = Problem(**shop(job("A", *STEPS), saw=SAW))
    rows = [row("A", step, "saw", 10 * step - 10, 10 * step) for step in (1, 2, 3)]
    assert {each.kind for each in check(problem, rows).violations} == {"setup"}
    assert check(problem, [*rows[:2], row("A", 3, "saw", 140, 150)]).valid


def test_a_reported_setup_for_it_changes_no_family():
    plan = Link.solved(shop(job("A", *STEPS), saw=SAW))
    revised = plan.then(10, progress("A.2", "setup"))
    assert revised.rows["A.3"]["start"] == 140


def test_it_leaves_the_family_even_where_it_is_lost():
    service = op("saw", 10, keeps_family=True)
    saw = {"setup": {"initial_family": "x", "default": 50}}
    orders = job("service", service), job("A", op("saw", 10), family="x")
    rows = {"service.1": ("saw", 0, 10), "A.1": ("saw", 10, 20)}
    plan = Link.planned(shop(*orders, saw=saw), rows)
    revised = plan.then(5, down("saw", end=8, interrupted="restart"), cancelled("service"))
    assert revised.schedule["lost_work"]
    assert revised.schedule["metrics"]["total_setup"] == 0

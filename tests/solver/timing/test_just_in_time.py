import random

import pytest

from shoploom.solver.accepting import validate_request
from shoploom.solver.compiled.metrics import WEIGHTED_EARLINESS
from shoploom.solver.solve import solve
from shoploom.solver.timing.just_in_time import delayed
from shoploom.solver.timing.plan import assess
from tests.random_problems import accepted_problem, some_features
from tests.small_shops import THURSDAY, daily, job, office_shop, op, shop
from tests.solving import builder_of


def schedule_of(problem, timing="just_in_time", **fields):
    """It has passed the checker."""
    solver = {"algorithm": "dispatch", "options": {"job_rule": "edd"}, "seed": 1}
    request = {"problem": problem, "timing": timing, "solver": solver, **fields}
    return solve(validate_request(request).request).best.schedule


def starts(problem, **fields):
    rows = schedule_of(problem, **fields)["operations"]
    return {row["job"] + row["operation"]: row["start"] for row in rows}


def test_a_two_day_order_due_in_three_weeks_starts_in_the_third():
    # It is due on a Thursday at 08:00, so it takes the Tuesday and the Wednesday before.
    assert starts(office_shop(job("a", op("saw", 16), due=21 * 24))) == {"a1": 19 * 24}


def test_the_order_the_buffer_and_a_deadline_hold():
    problem = shop(
        job("a", op("saw", 5, wait_after=1), op("mill", 5), due=100),
        job("b", op("mill", 20), due=104, release=12),
        job("c", op("mill", 1), due=300, deadline=200, release=40),
    )
    assert starts(problem, due_buffer=2) == {"a1": 71, "a2": 77, "b1": 82, "c1": 199}


def test_a_job_without_a_due_date_stays_and_so_does_what_is_before_it():
    problem = shop(job("a", op("saw", 5), due=100), job("b", op("saw", 5), release=7))
    assert starts(problem) == {"a1": 2, "b1": 7}


def test_work_stays_in_front_of_its_pin():
    assert starts(shop(job("a", op("saw", 5), op("mill", 5, pin=40), due=100)))["a1"] == 35


def test_a_load_waits_for_its_most_urgent_member():
    jobs = job("a", op("saw", 5), due=50), job("b", op("saw", 5), due=90)
    assert starts(shop(*jobs, saw={"batch": {"capacity": 2}})) == {"a1": 45, "b1": 45}


def test_overlap_is_kept():
    lot = job("a", op("saw", 50, transfer_batch=10), op("mill", 100), quantity=100, due=1105)
    assert starts(shop(lot)) == {"a1": 1000, "a2": 1005}


def test_one_operator_does_both_jobs_before_going_home():
    problem = shop(
        *(job(name, op(name, 2, needs=["ann"]), due=36) for name in ("saw", "mill")),
        start=THURSDAY,
        time_unit="hour",
        calendars=[daily("08:00", "16:00")],
        resources=[{"id": "ann", "calendar": "daily"}],
    )
    assert sorted(starts(problem).values()) == [28, 30]


def test_interlocked_chains_move_together():
    problem = shop(
        job("a", op("saw", 5, max_wait_after=0), op("mill", 5), due=100),
        job("b", op("mill", 5, max_wait_after=0), op("saw", 5), due=200),
    )
    assert starts(problem) == {"a1": 90, "a2": 95, "b1": 90, "b2": 95}


def test_risk_is_that_of_the_late_starts():
    risk = schedule_of(shop(job("a", op("saw", 10), due=100)), uncertainty={})["risk"]
    assert risk["jobs"][0]["on_time_probability"] == pytest.approx(0.5, abs=0.1)


def test_delays_take_earliness_away():
    problem = office_shop(job("a", op("saw", 3), op("mill", 1), due=600))
    builder = builder_of(problem, "weighted_earliness")
    late = assess(builder.data, delayed(builder.data, builder.first.plan))
    assert (builder.first.metrics[WEIGHTED_EARLINESS], late.metrics[WEIGHTED_EARLINESS]) == (596, 0)


@pytest.mark.parametrize("seed", range(40))
def test_any_shop_stays_valid_and_no_job_gets_later_than_allowed(seed):
    rng = random.Random(seed)
    problem = accepted_problem(rng, some_features)
    for each in problem["jobs"]:
        if rng.random() < 0.85:
            each["due"] = rng.choice([150, 400, 3000, 9000]) + rng.randrange(100)
    early, late = schedule_of(problem, "earliest"), schedule_of(problem, due_buffer=3)
    dues = {each["id"]: each.get("due") for each in problem["jobs"]}
    for was, now in zip(early["jobs"], late["jobs"], strict=True):
        assert now["completion"] <= max(was["completion"], (dues[was["id"]] or 0) - 3)
    for name in "missed_deadlines", "released_pins":
        assert late.get(name) == early.get(name)
    rows = {(row["job"], row["operation"]): row for row in early["operations"]}
    for row in late["operations"]:
        was = rows[row["job"], row["operation"]]
        assert row["machine"] == was["machine"]
        assert row["start"] >= was["start"] if dues[row["job"]] else row["start"] == was["start"]

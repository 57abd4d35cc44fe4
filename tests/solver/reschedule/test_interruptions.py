"""Work that is paused, given up or held, together with ovens, echoes and pins."""

import pytest

from tests.revising import Link, down, event, job, progress, shop, step


@pytest.mark.parametrize("family", [None, "x"])
@pytest.mark.parametrize("setup", [None, {"default": 7, "initial_family": "x"}])
def test_a_paused_load_goes_back_into_its_oven_together_and_without_fresh_work(family, setup):
    jobs = [job(name, step(O=10), family=family, release=5 * (name == "L")) for name in "JKL"]
    oven = {"id": "O", "batch": {"capacity": 4}, "setup": setup}
    parent = Link.solved({"machines": [oven], "jobs": jobs}, tracking="reported")
    paused = parent.then(5, *(progress(name, "paused", start=0) for name in ("J.1", "K.1")))
    assert paused.rows["J.1"]["end"] == paused.rows["K.1"]["end"] != paused.rows["L.1"]["end"]
    assert (paused.schedule["metrics"]["makespan"], paused.at("J.1")[3]) == (20, "paused")


@pytest.mark.parametrize("tracking", ["assumed", "reported"])
def test_an_echo_of_work_that_must_restart_does_not_erase_what_was_lost(tracking):
    parent = Link.solved(shop(job("J", step(A=100, B=100))), tracking=tracking)
    began = progress("J.1", "running", machine="A", start=0)
    lost = parent.then(30, began, down("A", end=500, interrupted="restart"))
    assert (lost.listed("lost_work"), lost.at("J.1")[3]) == (["J.1"], "planned")
    echoed = lost.then(30, *lost.echo("machine"))
    assert echoed.schedule["lost_work"] == lost.schedule["lost_work"]
    assert echoed.at("J.1") == lost.at("J.1")


def test_a_hold_breaks_a_pin_only_once_its_time_has_passed():
    parent = Link.solved(shop(job("J", step(A=10, pin=("A", 50))), job("K", step(A=10))))
    held = parent.then(5, event("job_held", "J"))
    assert (held.listed("unscheduled"), held.listed("released_pins")) == (["J.1"], [])
    assert held.then(20, event("job_released", "J")).at("J.1") == ("A", 50, 60, "planned")
    assert held.then(60).listed("released_pins") == ["J.1"]


def test_an_open_job_finishes_its_paused_work_before_it_begins_other_work():
    problem = shop(job("J", step(A=10), step(B=30), routing="open"))
    rows = {"J.1": ("A", 0, 10), "J.2": ("B", 10, 40)}
    parent = Link.planned(problem, rows, tracking="reported")
    paused = parent.then(5, progress("J.2", "paused", start=0), down("B", start=5, end=20))
    assert (paused.at("J.2"), paused.at("J.1")[1]) == (("B", 0, 45, "paused"), 45)

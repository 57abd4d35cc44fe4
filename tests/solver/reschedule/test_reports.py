"""Clock data overlaps, is late and repeats. No work vanishes, and batching does not matter."""

import json
from itertools import permutations
from pathlib import Path

import pytest

from tests.revising import Link, added, cancelled, changed, down, job, progress, shop, step, up

CASES = json.loads(Path(__file__).with_name("floor_cases.json").read_text())
QUEUE = Link.planned(
    shop(*(job(name, step(A=60), due=60 * n) for n, name in enumerate("JKL", 1))),
    {"J.1": ("A", 0, 60), "K.1": ("A", 60, 120), "L.1": ("A", 120, 180)},
)
BOOKED = QUEUE.then(0, tracking="reported")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_short_chain_ends_with_the_right_rows(case):
    link = Link.solved(case["problem"])
    for call in case["calls"]:
        options = {name: value for name, value in call.items() if name not in ("now", "events")}
        link = link.then(call["now"], *call["events"], **options)
    for right in case["right"]:
        assert right.items() <= link.rows[f"{right['job']}.{right['operation']}"].items()
    for fields in ((), ("machine", "start", "end")):
        echo = link.then(link.schedule["now"], *link.echo(*fields))
        assert [echo.at(name) for name in link.rows] == [link.at(name) for name in link.rows]


def test_paused_work_frees_its_machine_and_goes_on_there_with_what_remains():
    after = QUEUE.then(
        30, progress("J.1", "paused", end=20), added("N", step(A=5), due=0, weight=99)
    )
    assert after.at("N.1") == ("A", 30, 35, "planned")
    assert after.at("J.1") == ("A", 0, 75, "paused")
    assert after.rows["J.1"]["segments"] == [{"start": 0, "end": 20}, {"start": 35, "end": 75}]
    assert after.schedule["machines"][0]["processing"] == 185
    assert after.then(40).at("J.1") == ("A", 0, 75, "running")
    still = after.then(50, progress("J.1", "paused"))
    assert (
        sum(at["end"] - at["start"] for at in still.rows["J.1"]["segments"] if at["start"] >= 50)
        == 40
    )


def test_paused_work_is_set_up_again_after_another_family():
    problem = shop(
        job("J", step(A=60), family="red"),
        job("K", step(A=10), family="blue"),
        setup={"default": 5},
    )
    starts = progress("J.1", "running", start=5, at=5), progress("K.1", "running", start=30, at=30)
    row = Link.at_work(problem, 35, *starts).rows["J.1"]
    assert (row["state"], row["resumes"], row["end"]) == (
        "paused",
        {"setup_start": 40, "start": 45},
        80,
    )


@pytest.mark.parametrize("parent", [QUEUE, BOOKED], ids=["assumed", "reported"])
def test_the_same_facts_give_the_same_past_in_any_order_and_any_batches(parent):
    facts = (
        progress("J.1", "running", start=2, at=2),
        progress("K.1", "done", start=20, end=70, at=70),
        down("A", start=80),
        up("A", at=90),
    )
    whole = Link(parent.revision(100, *facts, progress("J.1", "running", start=72, at=72)), None)
    assert whole.past["J.1"][1:] == (2e6, 100e6, "running", 24e6)
    for order in permutations(facts):
        link = Link(parent.revision(100, progress("J.1", "running", start=72, at=72)), None)
        for fact in (*order, order[0]):
            link = Link(link.revision(100, fact), None)
        assert link.past == whole.past


def test_an_older_report_never_overrides_a_newer():
    done = BOOKED.then(70, progress("J.1", "done", end=65, at=65))
    late = done.then(71, progress("J.1", "running", start=3, remaining=50, at=10))
    assert late.at("J.1") == ("A", 3, 65, "done")
    assert "a newer report is known" in late.warnings
    assert done.then(71, progress("J.1", "running", start=3)).at("J.1") == ("A", 3, 65, "done")
    assert done.then(71, progress("J.1", "running", remaining=9)).at("J.1")[2:] == (80, "running")


def test_a_small_overlap_is_settled_and_told():
    reports = progress("J.1", "done", start=0, end=61), progress("K.1", "running", start=60.5)
    after = BOOKED.then(70, *reports)
    assert after.at("J.1") == ("A", 0, 60.5, "done")
    assert [warning["pointer"] for warning in after.schedule["warnings"]] == ["/events/1"]


def test_a_time_up_to_five_minutes_ahead_counts_as_now():
    assert BOOKED.then(10, progress("J.1", "running", start=15, at=15)).at("J.1") == (
        "A",
        10,
        70,
        "running",
    )


def test_under_reported_tracking_overdue_work_runs_on_and_the_rest_waits():
    after = BOOKED.then(5, progress("J.1", "running", start=0)).then(500)
    assert after.at("J.1") == ("A", 0, 500, "running")
    assert after.at("K.1") == ("A", 500, 560, "planned")


def test_what_was_assumed_stays_when_tracking_changes():
    after = QUEUE.then(70).then(200, tracking="reported")
    assert [after.at(f"{name}.1")[3] for name in "JKL"] == ["done", "running", "planned"]


def test_done_quantity_stands_in_for_remaining_and_keeps_to_the_old_quantity():
    piece = {"options": [{"machine": "A", "per_unit": 2}]}
    first = Link.at_work(
        shop(job("J", piece, piece, quantity=50)), 0, progress("J.1", "running", done_quantity=20)
    )
    assert first.at("J.1") == ("A", 0, 60, "running")
    more = first.then(10, changed("J", quantity=80))
    assert "still makes the old quantity, 50" in more.warnings
    later = more.then(20, progress("J.1", "running", done_quantity=45))
    assert (later.at("J.1")[2], later.at("J.2")[2]) == (30, 190)


def test_a_reported_setup_goes_on_and_its_operation_comes_next():
    problem = shop(
        job("J", step(A=10), family="red", due=10),
        job("K", step(A=10), family="blue"),
        setup={"default": 8},
    )
    after = Link.at_work(problem, 5, progress("K.1", "setup", start=2))
    assert (after.rows["K.1"]["setup_start"], *after.at("K.1")) == (2, "A", 10, 20, "running")
    assert after.then(30).at("K.1") == ("A", 30, 40, "running")
    assert after.then(30, progress("K.1", "running", start=12)).rows["K.1"]["setup_start"] == 2


def test_a_first_plan_knows_only_what_is_reported():
    problem = shop(job("J", step(A=10), step(B=10)), job("K", step(A=10)))
    first = Link.at_work(
        problem, 100, progress("J.1", "done"), progress("J.2", "running", remaining=4)
    )
    assert (first.request.tracking, first.schedule["changes"]["right_shift_objective"]) == (
        "reported",
        None,
    )
    assert [first.at(name)[2:] for name in first.rows] == [
        (100, "done"),
        (104, "running"),
        (110, "planned"),
    ]


def test_work_that_began_before_its_cancellation_is_taken_when_the_report_comes():
    after = BOOKED.then(10, cancelled("K")).then(12, progress("K.1", "running", start=8, at=8))
    assert after.at("K.1") == ("A", 8, 68, "running")
    assert "is cancelled" in after.then(13, changed("K", due=5)).warnings


def test_an_event_that_adds_a_job_may_come_twice_even_after_the_job_has_changed():
    new = added("N", step(A=1), due=500)
    after = QUEUE.then(0, new, changed("N", due=400)).then(1, new)
    assert after.problem["jobs"][-1]["due"] == 400

"""Revisions as release 0.1.0 stored them. Never regenerate the samples."""

import json
from pathlib import Path

import pytest

from shoploom.solver.accepting import load_request
from shoploom.solver.reschedule import repair
from tests.revising import Link, added, changed, down, job, shop, step, up

SAMPLES = json.loads(Path(__file__).with_name("format-1.json").read_text())


def opened(name):
    revision = load_request(SAMPLES[name])
    return Link(revision, repair(revision).best.schedule)


@pytest.mark.parametrize("name", SAMPLES)
def test_the_past_opens_whole(name):
    stored, link = SAMPLES[name], opened(name)
    for order, operation, machine, setup_start, start, end, is_done, *_, owed in stored["history"]:
        if owed:
            assert f"{order}.{operation}" in link.listed("unscheduled")
            continue
        row = link.rows[f"{order}.{operation}"]
        times = [round(row[field] * 1e6) for field in ("setup_start", "start", "end")]
        assert [row["machine"], *times] == [machine, setup_start, start, end]
        assert row["state"] == ("done" if is_done else "running")
    assert link.listed("lost_work") == [f"{loss[0]}.{loss[1]}" for loss in stored["lost"]]
    assert link.listed("unscheduled") == [f"{at[0]}.{at[1]}" for at in stored["unscheduled"]]
    assert link.problem["jobs"] == stored["problem"]["jobs"]
    assert link.request.webhook == link.then(40).request.webhook == stored.get("webhook")


def test_reported_work_goes_on():
    later = opened("reports").then(36)
    assert later.at("J.1") == ("A", 1, 12, "done")
    assert later.at("K.1") == ("A", 13, 35, "done")


@pytest.mark.parametrize("name", ["endless breakdown", "waiting for a repair"])
def test_an_old_breakdown_gets_its_end_and_the_work_resumes(name):
    assert opened(name).then(6, down("A", end=20)).at("J.1") == ("A", 0, 26, "running")
    assert opened(name).then(6, up("A")).at("J.1") == ("A", 0, 12, "running")


def test_a_cancelled_job_stays_cancelled():
    later = opened("cancelled").then(14, changed("K", due=5))
    assert later.at("K.1") == ("A", 10, 38, "running")
    assert [at["id"] for at in later.schedule["jobs"] if at.get("cancelled")] == ["K"]


def test_a_setup_under_way_keeps_its_tool_and_a_released_pin_is_listed():
    link = opened("setup and pin")
    assert link.at("U.2") == ("A", 16, 26, "running")
    assert link.rows["U.2"]["resources"] == [{"id": "jig", "amount": 1, "start": 10, "end": 26}]
    assert link.listed("released_pins") == ["P.1"]


def test_a_schedule_whose_rows_do_not_list_their_tools_still_holds_them():
    problem = shop(job("J", step(A=10, needs=["jig"])), resources=[{"id": "jig"}])
    after = Link.planned(problem, {"J.1": ("A", 0, 10)}).then(
        4, added("N", step(B=2, needs=["jig"]))
    )
    assert after.at("N.1") == ("B", 10, 12, "planned")

"""Revisions as release 0.2.0 stored them, with its schedules. Never regenerate the samples."""

import json
from pathlib import Path

import pytest

from shoploom.solver.accepting import load_request
from tests.revising import Link, as_data, changed, event, progress, up

SAMPLES = json.loads(Path(__file__).with_name("format-2.json").read_text())
NEWS = ("held_jobs", "unscheduled", "lost_work", "released_pins", "exceeded_waits", "warnings")


def opened(name):
    return Link(load_request(SAMPLES[name]["revision"]), SAMPLES[name]["schedule"])


def is_within(stored, read):
    """Later formats may add fields."""
    if isinstance(stored, dict):
        return all(is_within(part, read.get(name)) for name, part in stored.items())
    if isinstance(stored, list):
        return len(stored) <= len(read) and all(map(is_within, stored, read))
    return stored == read


def begun(link):
    """Which work is critical depends on what follows it."""
    rows = link.rows.items()
    return {name: row | {"critical": None} for name, row in rows if row["state"] != "planned"}


@pytest.mark.parametrize("name", SAMPLES)
def test_every_stored_field_is_read(name):
    assert is_within(SAMPLES[name]["revision"], as_data(opened(name).request))


@pytest.mark.parametrize("name", SAMPLES)
def test_a_repair_tells_the_same_past(name):
    stored = opened(name)
    repaired = Link.repaired(stored.request)
    assert begun(repaired) == begun(stored) != {}
    assert repaired.rows.keys() == stored.rows.keys()
    for field in NEWS:
        assert repaired.schedule[field] == stored.schedule[field]


@pytest.mark.parametrize("name", SAMPLES)
def test_the_stored_facts_give_the_same_past_in_the_next_revision(name):
    stored = opened(name)
    following = stored.then(stored.schedule["now"])
    assert following.past == stored.past
    assert following.schedule["lost_work"] == stored.schedule["lost_work"]
    assert (stored.request.format, following.request.format) == (2, 3)


def test_a_plant_follows_its_plan_to_the_end():
    stored = opened("plant at work")
    assert stored.request.frozen
    later = stored.then(300)
    for name, row in stored.rows.items():
        assert later.at(name) == (row["machine"], row["start"], row["end"], "done")
        assert later.rows[name].get("resources") == row.get("resources")


def test_a_held_job_stays_held_until_it_is_released():
    held = opened("held job").then(20)
    assert (held.schedule["held_jobs"], held.listed("unscheduled")) == (["H"], ["H.2"])
    released = held.then(40, event("job_released", "H"))
    assert (released.schedule["held_jobs"], released.listed("unscheduled")) == ([], [])
    assert released.at("H.1") == ("A", 0, 8, "done")
    assert released.at("H.2") == ("B", 40, 46, "planned")


def test_a_released_pin_comes_back_after_an_early_repair():
    stored = opened("released pin")
    assert stored.then(50).listed("released_pins") == ["P.1"]
    later = stored.then(50, up("C"))
    assert (later.listed("released_pins"), later.at("P.1")) == ([], ("C", 130, 140, "planned"))


def test_paused_work_keeps_what_remains_of_it():
    later = opened("paused and lost work").then(12, progress("K.1", "done", end=12))
    assert later.rows["J.1"]["segments"] == [{"start": 0, "end": 8}, {"start": 12, "end": 24}]
    assert later.listed("lost_work") == ["U.1"]


def test_a_load_stays_together_and_its_wait_is_kept_after_a_repair():
    later = opened("full oven and exceeded wait").then(25, up("B"))
    assert later.rows["J.2"]["batch"] == later.rows["K.2"]["batch"]
    assert (later.listed("exceeded_waits"), later.at("J.3")) == ([], ("B", 38, 43, "planned"))


def test_a_job_that_has_left_is_remembered_and_others_follow_it():
    later = opened("finished jobs gone").then(45, changed("J", due=1))
    assert "'J'" in later.warnings
    assert [job["id"] for job in later.problem["jobs"]] == ["K", "L"]


def test_work_that_lacked_a_machine_returns():
    later = opened("first plan").then(8, up("B"))
    assert later.at("J.2") == ("B", 13, 23, "planned")

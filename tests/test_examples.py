"""Every example in the manual gives the result that the manual states."""

import json
import re
from pathlib import Path

import pytest

from shoploom.solver.accepting import validate_request
from shoploom.solver.solve import solve

ROOT = Path(__file__).parent.parent
FOLDER = ROOT / "examples/features"
STATED = dict(
    re.findall(r"^\| `(.+\.json)` \|.*\| (.+) \|$", (ROOT / "docs/examples.md").read_text(), re.M)
)


def example(name):
    return json.loads((FOLDER / name).read_text())


def schedule_for(request):
    accepted = validate_request(request | {"solver": {"iterations": 500, "seed": 1, "threads": 1}})
    assert accepted.warnings == []
    return solve(accepted.request).best.schedule


def test_the_manual_lists_every_example():
    assert set(STATED) == {path.name for path in FOLDER.iterdir()}


@pytest.mark.parametrize("name", STATED)
def test_an_example_gives_its_stated_result(name):
    schedule = schedule_for(example(name))
    found = [f"`{metric}` {value:g}" for metric, value in schedule["metrics"].items()]
    found += ["`{job}/{operation}` {start}–{end}".format(**row) for row in schedule["operations"]]
    assert set(STATED[name].split(", ")) <= set(found)
    assert (schedule["missed_deadlines"], schedule["released_pins"]) == ([], [])


@pytest.mark.parametrize(
    ("times", "quantity", "batch", "second"),
    [((50, 100), 100, 10, (5, 105)), ((100, 50), 10**9, 1, (50, 100))],
)
def test_overlap_before_a_slower_step_and_with_a_billion_batches(times, quantity, batch, second):
    request = example("overlap.json")
    (job,) = request["problem"]["jobs"]
    job["quantity"], job["operations"][0]["transfer_batch"] = quantity, batch
    for operation, time in zip(job["operations"], times, strict=True):
        operation["options"][0]["duration"] = time
    before, after = schedule_for(request)["operations"]
    assert (before["start"], before["end"]) == (0, times[0])
    assert (after["start"], after["end"]) == pytest.approx(second, abs=2e-6)


def stretches(row):
    return [(hold["id"], hold["start"], hold["end"]) for hold in row["resources"]]


def test_a_handover_lists_both_operators():
    (row,) = schedule_for(example("shift-handover.json"))["operations"]
    assert (row["end_at"][:16], "segments" in row) == ("2027-05-03T16:00", False)
    assert stretches(row) == [("ann", 0, 8), ("bob", 8, 10)]


def test_without_a_late_shift_the_work_pauses_until_the_morning():
    request = example("shift-handover.json")
    request["problem"]["resources"].pop()
    request["problem"]["calendars"].pop()
    (row,) = schedule_for(request)["operations"]
    assert row["end_at"][:16] == "2027-05-04T08:00"
    assert stretches(row) == [("ann", 0, 8), ("ann", 24, 26)]
    assert [(part["start"], part["end"]) for part in row["segments"]] == [(0, 8), (24, 26)]


def test_while_a_machine_is_shut_its_operator_works_on_another():
    request = example("shift-handover.json")
    problem = request["problem"]
    del problem["resources"][1], problem["calendars"][1]
    problem["machines"] = [{"id": "mill", "downtime": [{"start": 2, "end": 5}]}, {"id": "saw"}]
    problem["jobs"] = [
        {
            "id": name,
            "operations": [{"options": [{"machine": name, "duration": time}], "needs": ["ann"]}],
        }
        for name, time in (("mill", 5), ("saw", 3))
    ]
    milling, sawing = schedule_for(request)["operations"]
    assert stretches(milling) == [("ann", 0, 2), ("ann", 5, 8)]
    assert stretches(sawing) == [("ann", 2, 5)]


def test_an_oven_load_shares_a_batch_id():
    rows = schedule_for(example("oven.json"))["operations"]
    gears, pins, shafts, keys = (row["batch"] for row in rows)
    assert gears == pins != shafts == keys

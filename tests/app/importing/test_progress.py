"""Work in progress, and the order of operations, in ERP exports."""

import re
from datetime import UTC, datetime

from shoploom.schemas.limits import Limits
from shoploom.solver.accepting import accept_solve, revise
from shoploom.solver.reschedule import repair
from shoploom.solver.solve import solve
from tests.app.importing.support import START, field, load, told, warnings

ERPNEXT = (
    "name,qty,operation,sequence_id,workstation,time_in_mins,completed_qty,Status (Operations)\n"
)
PARTLY_DONE = (
    f"{ERPNEXT}WO-1,40,Saw,1,saw,50,40,Completed\n"
    "WO-1,40,Turn,2,lathe,400,30,Work in Progress\nWO-1,40,Pack,3,bench,40,0,Pending\n"
)


def events(imported):
    kept = ("job", "operation", "state", "machine", "done_quantity", "remaining")
    return [tuple(e[name] for name in kept if name in e) for e in imported.progress["events"]]


def test_begun_work_comes_as_an_event():
    imported = load(PARTLY_DONE, start=START)
    assert told(imported) == {"WO-1": "lathe 400 > bench 40"}
    assert events(imported) == [("WO-1", "Turn", "running", "lathe", 30)]
    assert imported.answer()["now"] == START
    assert "Send `now` and `events`" in "".join(imported.warnings)


def test_history_keeps_finished_work_and_reports_it():
    imported = load(PARTLY_DONE, progress="history")
    assert told(imported) == {"WO-1": "saw 50 > lathe 400 > bench 40"}
    assert events(imported)[0] == ("WO-1", "Saw", "done", "saw")


def test_a_fresh_export_is_the_snapshot_of_a_live_plan():
    def call(text, start):
        imported = load(text, start=start, progress="history")
        return {
            "problem": imported.problem,
            **imported.progress,
            "solver": {"iterations": 1, "threads": 1},
        }

    at = datetime(2027, 3, 1, 9, tzinfo=UTC)
    morning = re.sub(r"\d+,(Completed|Work in Progress)", "0,Pending", PARTLY_DONE)
    first = accept_solve(call(morning, START), Limits(), at=at).request
    fresh = call(PARTLY_DONE, "2027-03-01T09:00")
    revision = revise(first, solve(first).best.schedule, fresh, Limits(), at=at)
    rows = repair(revision).best.schedule["operations"]
    assert [(row["state"], row["end"]) for row in rows] == [
        ("done", 50),
        ("running", 280),
        ("planned", 320),
    ]


def test_what_is_done_can_be_deducted_instead():
    imported = load(PARTLY_DONE, progress="deduct")
    assert (told(imported), imported.progress) == ({"WO-1": "lathe 100 > bench 40"}, {})


def test_what_no_event_can_say_is_deducted():
    imported = load(
        "job,operation,machine,setup,per_unit,qty,Qty done,status\n"
        "a,1,m,5,2,10,10,\na,2,n,5,2,10,6,running\na,3,o,5,2,10,4,running\n"
        "b,1,n,5,1,10,1,running\nc,1,m|n,5,1,10,5,\n"
    )
    assert events(imported) == [("a", "2", "running", "n", 8), ("b", "1", "paused", "n", 9)]
    assert told(imported) == {"a": "n 5+2q > o 12", "b": "n 5+1q", "c": "m 10 / n 10"}


def test_operations_keep_their_ids_when_earlier_ones_are_finished():
    job = load("job,machine,duration,status\na,m,1,done\na,n,2,\n").problem["jobs"][0]
    assert [step["id"] for step in job["operations"]] == ["2"]


def test_erpnext_runs_operations_with_one_number_side_by_side():
    rows = ("Cut,1,saw,30", "Frame,2,welder,60", "Panel,2,press,60", "Join,3,bench,20")
    imported = load(ERPNEXT + "".join(f"WO-1,5,{row}\n" for row in rows))
    steps = imported.problem["jobs"][0]["operations"]
    assert field(imported, "routing") == ["graph"]
    assert [[link["operation"] for link in step.get("after", ())] for step in steps] == [
        *([], ["Cut"], ["Cut"], ["Frame", "Panel"])
    ]


def test_odoo_without_a_sequence_goes_by_status():
    text = (
        "Manufacturing Order,Work Order,Work Center,Expected Duration,Status\n"
        "MO/7,Paint,booth,20,Waiting for another WO\nMO/7,Cut,saw,30,Ready\n"
    )
    assert told(load(text)) == {"MO/7": "saw 30 > booth 20"}
    assert "is a guess" in warnings(text)

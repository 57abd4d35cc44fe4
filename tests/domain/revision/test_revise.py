import pytest

from shoploom.schemas.limits import Limits
from shoploom.solver.accepting import revise
from tests.revising import (
    PRESENT,
    Link,
    added,
    cancelled,
    changed,
    down,
    event,
    job,
    progress,
    refusal,
    shop,
    step,
    up,
)

PROBLEM = shop(job("J", step(A=10), step(B=10)), job("K", step(A=10, B=40)))
ROWS = {"J.1": ("A", 0, 10), "J.2": ("B", 10, 20), "K.1": ("A", 10, 20)}
LINE = Link.planned(PROBLEM, ROWS)


@pytest.mark.parametrize(
    ("events", "pointer", "words"),
    [
        ([down("a")], "0/machine", "no machine 'a'. Did you mean 'A'?"),
        ([up("Z")], "0/machine", "no machine 'Z'"),
        ([cancelled("Z")], "0/job", "no job 'Z'"),
        ([changed("Z", due=1)], "0/job", "no job 'Z'"),
        ([progress("J.9", "done")], "0/operation", "no operation '9'"),
        ([{"type": "machine_broke"}], "0", "machine_down"),
        ([down("A", ends=9)], "0/ends", "Did you mean 'end'?"),
        ([down("A", end=5)], "0/end", "must be after its start"),
        ([down("A", end="2027-01-01")], "0/end", "needs the problem to have a `start`"),
        ([added("J", step(A=1))], "0/job/id", "exists already"),
        ([added("N", step(Z=1))], "0/job/operations/0/options/0/machine", "no machine 'Z'"),
        ([added("N", step(A=1), after=["N"])], "0/job/after/0", "cycle"),
        ([added("N", step(A=1, pin=("A", 6)))], "0", "pin cannot hold"),
        ([changed("J")], "0", "say what changed"),
        ([changed("J", due="2027-01-01")], "0/due", "needs the problem to have a `start`"),
        ([progress("J.1", "done", machine="B")], "0/machine", "routing does not allow"),
        ([progress("J.1", "done", end=10.1)], "0/end", "after `now`"),
        ([progress("J.1", "done", start=4, end=3)], "0/end", "before its start"),
        ([progress("J.1", "done", remaining=1)], "0/remaining", "no work remains"),
        ([progress("J.1", "running", start=10.1)], "0/start", "after `now`"),
        ([progress("J.1", "running", start=-1)], "0/start", "before time 0"),
        ([progress("J.1", "not_started", start=1)], "0/start", "has not started"),
        ([progress("J.1", "done", at=11)], "0/at", "after `now`"),
        ([event("resource_down", resource="jig")], "0/resource", "no resource 'jig'"),
        ([event("overtime_added", start=1, end=2)], "0", "names one of"),
        ([event("overtime_added", machine="A", start=2, end=2)], "0/end", "after its start"),
        ([event("job_held", "Z")], "0/job", "no job 'Z'"),
        ([event("job_replaced", job=job("Z", step(A=1)))], "0/job", "no job 'Z'"),
        (
            [event("job_replaced", job=job("K", step(Z=1)))],
            "0/job/operations/0/options/0/machine",
            "no machine",
        ),
        ([event("delivery_changed", material="tin", deliveries=[])], "0/material", "no material"),
        ([event("operation_pinned", "J.2", machine="A", start=50)], "0/machine", "does not allow"),
        ([event("operation_pinned", "K.1", machine="A", start=7)], "0", "pin cannot hold"),
        ([event("operation_pinned", "J.2", machine="B", start=7)], "0", "pin cannot hold"),
        (
            [added("N", step(A=1, wait_after=2, max_wait_after=1), step(B=1))],
            "0/job/operations/0/max_wait_after",
            "cannot be kept",
        ),
    ],
)
def test_a_fault_is_located_and_explained(events, pointer, words):
    assert words in refusal(LINE, 5, *events)[f"/events/{pointer}"]


def test_every_unknown_id_is_reported_at_once():
    faults = refusal(LINE, 5, down("Y"), cancelled("Z"), progress("X.1", "done"))
    assert list(faults) == ["/events/0/machine", "/events/1/job", "/events/2/job"]


def test_with_skip_the_faulty_events_are_listed_and_the_rest_apply():
    events = (
        {"type": "machine_broke"},
        down("B", end=50),
        added("N", step(Z=1)),
        progress("N.1", "running"),
        down("A", ends=9),
        added("P", step(A=1, pin=("A", 6))),
    )
    revision = LINE.revision(5, *events, on_error="skip")
    assert sorted({remark.pointer.split("/")[2] for remark in revision.rejected}) == list("02345")
    assert revision.problem.machines[1].downtime[0].end == 50
    assert [each.id for each in revision.problem.jobs] == ["J", "K"]
    assert list(refusal(LINE, 5, *events, on_error="skip", freeze=-1)) == ["/freeze"]


def test_time_cannot_run_backwards():
    assert "before the parent's, 5" in refusal(Link(LINE.revision(5), None), 4)["/now"]


def test_now_is_the_present_where_there_is_a_clock_and_required_where_not():
    def now(start):
        return Link.planned(PROBLEM | {"start": start}, ROWS).revision(None).now

    assert now("2027-03-01T09:00") == 30_000_000
    assert now("2027-04-01T09:00") == 0
    assert "required" in refusal(LINE, None)["/now"]


def test_times_beyond_the_calendar_limit_are_refused():
    calendar = {"id": "day", "shifts": [{"days": ["mon"], "start": "00:00", "end": "08:00"}]}
    machines = [{"id": name, "calendar": "day"} for name in "AB"]
    problem = PROBLEM | {"start": "2027-03-01", "calendars": [calendar], "machines": machines}
    parent = Link.planned(problem, ROWS)
    assert "too far off" in refusal(parent, 1e9)["/now"]
    assert "too far off" in refusal(parent, 5, down("A", end=1e9))["/events/0/end"]
    endless = progress("J.1", "running", remaining=1e9)
    assert "too long" in refusal(parent, 5, endless)["/events/0/remaining"]


@pytest.mark.parametrize(
    ("solver", "pointer"),
    [
        ({"start_from": []}, "/solver/start_from"),
        ({"time_limit": 1e9}, "/solver/time_limit"),
        ({"algorithm": "nsga2_sa"}, "/solver/algorithm"),
    ],
)
def test_solver_settings_that_do_not_suit_a_repair_are_refused(solver, pointer):
    assert pointer in refusal(LINE, 5, solver=solver)


def test_a_revision_inherits_the_objective_labels_and_webhook():
    fields = {"objective": "total_cost", "labels": {"a": "1"}, "webhook": "http://127.0.0.1/hook"}
    revision = Link.planned(PROBLEM, ROWS, **fields).revision(5, labels={"b": "2"})
    assert revision.weights() == {"total_cost": 1}
    assert (revision.labels, revision.webhook) == ({"a": "1", "b": "2"}, fields["webhook"])


def test_a_revision_inherits_a_list_of_objectives_its_timing_and_its_tracking():
    fields = {"timing": "just_in_time", "due_buffer": 5, "tracking": "reported", "keep_finished": 9}
    parent = Link.planned(PROBLEM, ROWS, objective=["tardy_jobs", "makespan"], **fields)
    revision = Link(parent.revision(5), None).revision(6)
    assert revision.levels() == [{"tardy_jobs": 1}, {"makespan": 1}]
    assert {name: getattr(revision, name) for name in fields} == fields


def test_a_what_if_has_no_webhook_and_hands_on_that_of_the_plan_once_it_is_adopted():
    what_if = Link.planned(PROBLEM, ROWS, webhook="http://127.0.0.1/hook").revision(5, what_if=True)
    assert (what_if.what_if, what_if.webhook) == (True, None)
    built_on = revise(what_if, None, {"now": 6}, Limits(), at=PRESENT, parent_is_what_if=True)
    assert built_on.webhook is None
    assert Link(built_on, None).revision(7).webhook == "http://127.0.0.1/hook"


def test_a_point_of_a_front_is_repaired_with_its_own_balance_of_the_metrics():
    parent = Link.planned(PROBLEM, ROWS, pareto=["makespan", "total_cost"])
    parent.schedule["metrics"] = {"makespan": 20, "total_cost": 500}
    assert parent.revision(5).weights() == {"makespan": 1 / 20, "total_cost": 1 / 500}


def test_a_revision_with_no_schedule_yet_can_be_revised_and_loses_no_event():
    first = Link(LINE.revision(5, down("A", end=15)), None)
    second = first.revision(22, added("N", step(B=1)))
    assert second.problem.machines[0].downtime
    assert {work.row.key: work.row.end for work in second.history} == {
        ("J", "1"): 20_000_000,
        ("J", "2"): 30_000_000,
        ("K", "1"): 30_000_000,
    }


def test_repeating_a_report_does_not_make_the_revision_grow():
    events = down("A", start=5, end=15), progress("J.1", "running", start=0)
    once = LINE.revision(5, *events)
    twice = Link(once, None).revision(5, *events)
    assert (twice.problem, twice.history, twice.facts) == (once.problem, once.history, once.facts)


def test_a_caller_who_sends_every_state_every_time_does_not_make_it_grow():
    link, sizes = LINE, []
    for now in range(11, 19):
        states = progress("J.1", "done"), progress("J.2", "running", remaining=20 - now)
        link = Link(link.revision(now, *states, progress("K.1", "not_started")), None)
        sizes.append(len(link.request.facts.reports) + len(link.request.facts.followed))
    assert sizes[-1] == sizes[2]

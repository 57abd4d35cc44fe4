import pytest

from shoploom.schemas.errors import InvalidInput
from tests.revising import (
    Link,
    added,
    cancelled,
    changed,
    down,
    job,
    progress,
    shop,
    step,
    up,
)

PROBLEM = shop(job("J", step(A=10), step(B=10)), job("K", step(A=10, B=40)))
ROWS = {"J.1": ("A", 0, 10), "J.2": ("B", 10, 20), "K.1": ("A", 10, 20)}
LINE = Link.planned(PROBLEM, ROWS)


def refusal(parent, now, *events, **fields):
    with pytest.raises(InvalidInput) as caught:
        parent.revision(now, *events, **fields)
    return {fault.pointer: fault.message for fault in caught.value.faults}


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
        ([down("A", start=4), up("A", at=3)], "1", "before it goes down"),
        ([added("J", step(A=1))], "0/job/id", "exists already"),
        ([added("N", step(Z=1))], "0/job/operations/0/options/0/machine", "no machine 'Z'"),
        ([added("N", step(A=1), after=["N"])], "0/job/after/0", "cycle"),
        ([added("N", step(A=1, pin=("A", 6)))], "0", "pin cannot hold"),
        ([changed("J")], "0", "say what changed"),
        ([changed("J", due="2027-01-01")], "0/due", "needs the problem to have a `start`"),
        ([cancelled("J"), changed("J", due=9)], "1/job", "is cancelled"),
        ([progress("J.1", "done", machine="B")], "0/machine", "routing does not allow"),
        ([progress("J.1", "done", end=6)], "0/end", "after `now`"),
        ([progress("J.1", "done", start=4, end=3)], "0/end", "before its start"),
        ([progress("J.1", "done", remaining=1)], "0/remaining", "no work remains"),
        ([progress("J.1", "running", start=6)], "0/start", "after `now`"),
        ([progress("J.1", "running", end=4)], "0/end", "cannot have ended"),
        ([progress("J.1", "running", start=-1)], "0/start", "before time 0"),
        ([progress("J.1", "not_started", start=1)], "0/start", "has not started"),
        ([progress("J.1", "done"), progress("J.1", "not_started")], "1", "contradicts"),
        ([progress("J.1", "done", end=3), progress("J.1", "done", end=4)], "1", "contradicts"),
        ([progress("J.2", "running")], "0", "job 'J', operation '1' must be done first"),
        ([progress("J.1", "not_started"), progress("J.2", "done")], "1", "against the routing"),
        ([progress("J.1", "done", end=4), progress("J.2", "running", start=3)], "1", "routing"),
        ([progress("J.1", "running"), progress("K.1", "running")], "1", "one at a time"),
        ([down("A", start=1), progress("K.1", "running", start=2)], "1/start", "has been down"),
    ],
)
def test_a_fault_is_located_and_explained(events, pointer, words):
    assert words in refusal(LINE, 5, *events)[f"/events/{pointer}"]


def test_every_unknown_id_is_reported_at_once():
    faults = refusal(LINE, 5, down("Y"), cancelled("Z"), progress("X.1", "done"))
    assert list(faults) == ["/events/0/machine", "/events/1/job", "/events/2/job"]


def test_a_report_cannot_undo_what_an_earlier_one_rests_on():
    parent = Link(LINE.revision(12, progress("J.2", "running", start=11)), None)
    assert "against the routing" in refusal(parent, 13, progress("J.1", "not_started"))["/events/0"]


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


def test_a_point_of_a_front_is_repaired_with_its_own_balance_of_the_metrics():
    parent = Link.planned(PROBLEM, ROWS, pareto=["makespan", "total_cost"])
    parent.schedule["metrics"] = {"makespan": 20, "total_cost": 500}
    assert parent.revision(5).weights() == {"makespan": 1 / 20, "total_cost": 1 / 500}


def test_a_revision_with_no_schedule_yet_can_be_revised_and_loses_no_event():
    first = Link(LINE.revision(5, down("A", end=15)), None)
    second = first.revision(22, added("N", step(B=1)))
    assert second.problem.machines[0].downtime
    assert {row.key: row.end for row in second.history} == {
        ("J", "1"): 20_000_000,
        ("J", "2"): 30_000_000,
        ("K", "1"): 30_000_000,
    }


def test_repeating_a_report_does_not_make_the_revision_grow():
    events = down("A", start=5, end=15), progress("J.1", "running", start=0)
    once = LINE.revision(5, *events)
    twice = Link(once, None).revision(5, *events)
    assert (twice.problem, twice.history, twice.lost) == (once.problem, once.history, [])

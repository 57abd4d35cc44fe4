"""How the work that remains is planned."""

import pytest

from shoploom.solver.contract import Monitor, SolveError
from shoploom.solver.reschedule import repair
from shoploom.solver.reschedule.answers import Audit
from tests.revising import Link, added, cancelled, changed, down, job, refusal, shop, step, up

# Three jobs in a row on A, though B could do them more slowly. Each is due as it is planned to end.
QUEUE = Link.planned(
    shop(*(job(name, step(A=10, B=15), due=10 * n) for n, name in enumerate("JKL", 1))),
    {"J.1": ("A", 0, 10), "K.1": ("A", 10, 20), "L.1": ("A", 20, 30)},
)


class Recorder(Monitor):
    wants_snapshots = True

    def __init__(self, stops=False):
        self.snapshots, self.stops = [], stops

    def should_stop(self):
        return self.stops

    def publish(self, snapshot):
        self.snapshots.append(snapshot)


def test_the_right_shift_is_published_first_and_the_search_beats_it():
    monitor = Recorder()
    final = repair(QUEUE.revision(5, down("A", end=105)), monitor).best.schedule
    first = monitor.snapshots[0].schedule
    assert [row["end"] for row in first["operations"]] == [110, 120, 130]
    assert first["changes"] == {
        "moved": 2,
        "reassigned": 0,
        "mean_start_shift": 100,
        "right_shift_objective": 300,
        "jobs": [
            {"id": name, "completion": 100 + 10 * n, "previous_completion": 10 * n}
            for n, name in enumerate("JKL", 1)
        ],
    }
    # J resumes and is 100 late. On B, K ends at 20 and L at 35.
    assert final["objective"] == 105
    figures = [final["changes"][name] for name in ("moved", "reassigned", "mean_start_shift")]
    assert (figures, final["changes"]["right_shift_objective"]) == ([2, 2, 2.5], 300)


def test_another_algorithm_can_repair():
    solver = {"algorithm": "dispatch", "iterations": 3, "seed": 1, "threads": 1}
    assert QUEUE.then(5, down("A", end=105), solver=solver).schedule["objective"] == 105


def test_a_repair_that_is_stopped_and_taken_up_again_loses_nothing():
    revision = QUEUE.revision(5, down("A", end=105))
    assert repair(revision, Recorder(stops=True)).stop_reason == "stopped"
    checkpoint = repair(revision).best
    resumed = repair(revision, Recorder(stops=True), checkpoint).best.schedule
    assert resumed["operations"] == checkpoint.schedule["operations"]
    assert resumed["changes"]["right_shift_objective"] == 300


def test_with_no_events_and_nothing_to_gain_nothing_changes():
    result = repair(QUEUE.revision(5, solver={"time_limit": 600}))
    assert result.stop_reason == "optimal"
    assert result.best.schedule["changes"]["moved"] == 0


@pytest.mark.parametrize("objective", ["makespan", "mean_flow_time", {"weighted_tardiness": 1e-6}])
@pytest.mark.parametrize("unit", [0.001, 1, 60])
def test_by_default_only_a_gain_that_matters_moves_work_at_any_scale(objective, unit):
    def reassigned(on_b, **fields):
        problem = shop(job("J", step(A=100 * unit, B=on_b * unit), due=0))
        parent = Link.planned(problem, {"J.1": ("A", 0, 100 * unit)}, objective=objective)
        return parent.then(0, **fields).schedule["changes"]["reassigned"]

    assert reassigned(99) == 0
    assert reassigned(99, stability=0) == 1
    assert reassigned(70) == 1
    assert reassigned(70, stability=100) == 0


def test_a_rush_order_goes_first_but_not_in_front_of_frozen_work():
    rush = added("R", step(A=1), due=11, weight=1000)
    assert QUEUE.then(5, rush).at("R.1")[1] == 10
    frozen = QUEUE.then(5, rush, freeze=6, stability=0)
    assert frozen.at("K.1") == ("A", 10, 20, "planned")
    assert frozen.at("R.1")[1] == 20


def test_frozen_work_stays_with_a_machine_that_comes_back_and_leaves_one_that_does_not():
    waiting = QUEUE.then(10, down("A", end=100), freeze="PT5M")
    assert (waiting.at("K.1")[:2], waiting.at("L.1")[0]) == (("A", 100), "B")
    assert QUEUE.then(10, down("A"), freeze=5).at("K.1")[0] == "B"


def test_the_plan_closes_up_when_a_machine_is_back_early():
    problem = shop(job("J", step(A=10), step(A=10)))
    assert Link.solved(problem).then(10, down("A", end=90)).then(20, up("A")).at("J.2")[1] == 20


def test_work_with_no_machine_is_listed_with_all_that_depends_on_it_and_comes_back():
    problem = shop(
        job("part", step(A=5), step(B=5), step(A=5)),
        job("whole", step(A=5), after=["part"]),
        job("other", step(A=5)),
    )
    after = Link.solved(problem).then(0, down("B"))
    assert after.listed("unscheduled") == ["part.2", "part.3", "whole.1"]
    reasons = [entry["reason"] for entry in after.schedule["unscheduled"]]
    assert "machine 'B'" in reasons[0] and "job 'part', operation '2'" in reasons[2]
    assert [row["id"] for row in after.schedule["jobs"]] == ["other"]
    back = after.then(50, up("B"))
    assert back.schedule["unscheduled"] == []
    assert back.at("whole.1") == ("A", 60, 65, "planned")


def test_a_machine_that_will_close_does_what_it_still_can():
    problem = shop(job("J", step(A=10, B=10)), job("K", step(A=10)), job("L", step(A=10)))
    rows = {"J.1": ("A", 0, 10), "K.1": ("A", 10, 20), "L.1": ("A", 20, 30)}
    parent = Link.planned(problem, rows)
    all_fit = parent.then(0, down("A", start=20))
    assert (all_fit.listed("unscheduled"), all_fit.at("J.1")[0]) == ([], "B")
    one_fits = parent.then(0, down("A", start=15))
    assert (len(one_fits.listed("unscheduled")), one_fits.at("J.1")[0]) == (1, "B")


def test_a_pin_that_a_breakdown_makes_impossible_is_released_and_reported():
    problem = shop(
        job("J", step(A=10, pin=("A", 20)), step(B=10, pin=("B", 30))),
        job("K", step(A=10, pin=("A", 100))),
    )
    after = Link.solved(problem).then(5, down("A", end=40))
    assert after.listed("released_pins") == ["J.1", "J.2"]
    assert "machine 'A'" in after.schedule["released_pins"][0]["reason"]
    assert after.at("J.1")[1] == 40
    assert after.at("K.1")[1] == 100
    assert after.request.problem.jobs[0].operations[0].pin is None
    assert after.then(6).listed("released_pins") == ["J.1", "J.2"]


def test_a_changed_due_date_and_weight_reorder_the_work():
    after = QUEUE.then(0, changed("L", due=10, weight=50))
    assert after.at("L.1") == ("A", 0, 10, "planned")


def test_a_revision_of_an_uncertain_plan_has_its_risk():
    problem = shop(
        job("done", step(A=10), due=10), job("open", step(A=10), due=30), job("out", step(B=99))
    )
    rows = {"done.1": ("A", 0, 10), "open.1": ("A", 20, 30), "out.1": ("B", 0, 99)}
    parent = Link.planned(problem, rows, uncertainty={"variation": 0.2})
    risk = parent.then(20, down("B"), freeze=60).schedule["risk"]
    chances = {entry["id"]: entry["on_time_probability"] for entry in risk["jobs"]}
    assert chances == {"done": 1, "open": pytest.approx(0.5, abs=0.1), "out": 0}


@pytest.mark.parametrize(
    ("name", "start", "kind"),
    [("J", 1, "past"), ("K", 9, "overlap"), ("L", 100, "calendar"), ("N", 4, "past")],
)
def test_the_audit_catches_a_moved_row(name, start, kind):
    after = QUEUE.then(5, down("A", start=100, end=200), added("N", step(B=10)), freeze=60)
    assert not list(Audit(after.request).violations(after.schedule))
    after.rows[f"{name}.1"].update(setup_start=start, start=start, end=start + 10)
    assert kind in {violation.kind for violation in Audit(after.request).violations(after.schedule)}


def test_a_schedule_that_fails_its_check_is_not_published():
    revision, monitor = QUEUE.revision(5, down("A", end=105)), Recorder()
    revision.shifted[0] = revision.shifted[0]._replace(setup_start=0, start=6_000_000)
    with pytest.raises(SolveError, match="failed its check"):
        repair(revision, monitor)
    assert not monitor.snapshots


def test_the_time_that_the_caller_took_counts_but_not_that_for_history():
    def elapsed(now):
        monitor = Recorder(stops=True)
        monitor.head_start = 900
        return repair(QUEUE.revision(now), monitor).best.elapsed

    assert elapsed(5) == pytest.approx(900, abs=100)
    assert elapsed(25) == pytest.approx(300, abs=100)  # Two of its three operations are done.


def test_a_promise_is_as_early_as_the_slack_of_other_jobs_allows():
    problem = shop(job("J", step(A=10), due=10), job("K", step(A=10), due=25), job("L", step(A=10)))
    parent = Link.planned(
        problem, {"J.1": ("A", 0, 10), "K.1": ("A", 10, 20), "L.1": ("A", 40, 50)}
    )

    def promised(length):
        after = parent.then(0, added("N", step(A=length)), promise=True)
        assert after.request.what_if
        assert [
            after.at(f"{name}.1")[2] <= end for name, end in zip("JKL", (10, 25, 50), strict=True)
        ] == [True] * 3
        return after.schedule["promises"]

    assert promised(5) == [{"job": "N", "completion": 15, "completion_at": None}]
    assert promised(6)[0]["completion"] == 26
    assert promised(21)[0]["completion"] == 51
    assert "adds none" in refusal(parent, 0, promise=True)["/promise"]


def test_good_news_closes_gaps_even_where_changes_are_expensive_or_frozen():
    parent = QUEUE.then(0, down("A", end=500), down("B"))
    for fields in ({"stability": 1000}, {"freeze": 1000}):
        monitor = Recorder()
        final = repair(parent.revision(10, up("A"), **fields), monitor).best.schedule
        for schedule in (monitor.snapshots[0].schedule, final):
            assert sorted(row["start"] for row in schedule["operations"]) == [10, 20, 30]
        assert final["changes"]["right_shift_objective"] == 1500


def test_a_just_in_time_plan_stays_so_and_so_does_new_work():
    problem = shop(job("J", step(A=10), due=100))
    parent = Link.solved(problem, timing="just_in_time", due_buffer=5)
    after = parent.then(
        20, added("N", step(B=10), due=200), cancelled("N"), added("P", step(B=10), due=300)
    )
    assert (after.at("J.1")[1], after.at("P.1")[1]) == (85, 285)
    assert after.then(30, changed("J", due=60)).at("J.1")[1] == 45

"""What has begun keeps its place, and what it leaves behind carries over."""

from tests.revising import Link, added, cancelled, changed, down, job, progress, shop, step, up

# J runs on A and then on B; K follows it on A.
LINE = Link.planned(
    shop(job("J", step(A=10), step(B=10)), job("K", step(A=10, B=40))),
    {"J.1": ("A", 0, 10), "J.2": ("B", 10, 20), "K.1": ("A", 10, 20)},
)
SETUP = {"default": 6}
# A is set up for red, and changes over to blue from 10 to 16.
PAINT = Link.planned(
    shop(
        job("R", step(A=10), family="red"),
        job("U", step(B=14), step(A=10), family="blue"),
        machines="AB",
    )
    | {"machines": [{"id": "A", "setup": SETUP | {"initial_family": "red"}}, {"id": "B"}]},
    {"R.1": ("A", 0, 10), "U.1": ("B", 0, 14), "U.2": ("A", 10, 16, 26)},
)


def test_rows_are_done_running_or_planned_and_nothing_new_starts_before_now():
    after = LINE.then(10.5, added("N", step(A=1), release=0), stability=0)
    assert after.at("J.1") == ("A", 0, 10, "done")
    assert after.at("J.2") == ("B", 10, 20, "running")
    assert after.at("N.1") == ("A", 20, 21, "planned")
    assert LINE.then(10).at("J.2") == ("B", 10, 20, "planned")
    assert LINE.then(100, added("N", step(A=1))).at("N.1") == ("A", 100, 101, "planned")


def test_a_machine_keeps_its_setup_state():
    after = PAINT.then(30, added("V", step(A=5), family="blue"))
    assert after.at("V.1")[1] == 30
    assert PAINT.then(30, added("S", step(A=5), family="red")).at("S.1")[1] == 36


def test_a_setup_under_way_goes_on_even_for_a_rush_order():
    after = PAINT.then(12, added("S", step(A=5), family="red", due=0, weight=99), stability=0)
    assert after.rows["U.2"]["setup_start"] == 10
    assert after.at("U.2") == ("A", 16, 26, "running")
    assert after.at("S.1")[1] == 32
    assert after.then(13).rows["U.2"] == after.rows["U.2"]


def test_a_setup_under_way_resumes_after_a_breakdown():
    after = PAINT.then(12, down("A", end=30))
    assert (after.rows["U.2"]["setup_start"], after.rows["U.2"]["start"]) == (10, 34)
    assert after.schedule["metrics"]["total_setup"] == 6


def test_a_set_up_machine_waits_briefly_for_a_late_job_but_not_for_long():
    briefly = PAINT.then(12, progress("U.1", "running", remaining=7))
    assert (briefly.rows["U.2"]["setup_start"], briefly.rows["U.2"]["start"]) == (10, 19)
    long = PAINT.then(12, down("B", end=500), added("S", step(A=5), family="red", due=17))
    assert long.at("S.1")[1] == 12
    assert long.listed("lost_work") == ["U.2"]


def test_parts_in_transit_arrive_when_they_would_have():
    problem = shop(job("J", step(A=10, wait_after=3), step(B=5)), transport={"default": 7})
    after = Link.solved(problem).then(12, stability=0)
    assert after.at("J.2") == ("B", 20, 25, "planned")


def test_tools_in_use_stay_in_use_through_a_breakdown():
    problem = shop(job("J", step(A=10, needs=["jig"])), resources=[{"id": "jig"}])
    after = Link.solved(problem).then(4, down("A", end=20), added("N", step(B=2, needs=["jig"])))
    assert after.at("N.1") == ("B", 26, 28, "planned")


def test_an_interrupted_operation_resumes_with_what_remains():
    after = LINE.then(4, down("A", end=30))
    assert after.at("J.1") == ("A", 0, 36, "running")
    assert after.rows["J.1"]["segments"] == [{"start": 0, "end": 4}, {"start": 30, "end": 36}]
    assert after.problem["machines"][0]["downtime"] == [{"start": 4, "end": 30}]
    assert after.then(10, up("A")).at("J.1") == ("A", 0, 16, "running")
    assert after.then(31, down("A", end=40)).at("J.1") == ("A", 0, 45, "running")


def test_a_restart_is_in_full_on_any_machine_and_the_lost_work_stays_visible():
    after = LINE.then(20, added("N", step(A=10, B=12))).then(
        24, down("A", end=99, interrupted="restart")
    )
    assert after.at("N.1") == ("B", 24, 36, "planned")
    assert after.rows["N.1"]["previous"] == {"machine": "A", "start": 20, "end": 30}
    [loss] = after.then(50).schedule["lost_work"]
    assert (loss["job"], loss["machine"], loss["start"], loss["end"]) == ("N", "A", 20, 24)


def test_unpausable_work_restarts_by_default_on_a_machine_that_is_still_set_up():
    problem = shop(job("J", step(A=10, pausable=False), family="red"), setup=SETUP)
    after = Link.solved(problem).then(9, down("A", end=20))
    assert (after.rows["J.1"]["setup_start"], *after.at("J.1")) == (20, "A", 20, 30, "planned")
    assert after.schedule["metrics"]["total_setup"] == 6


def test_work_told_to_resume_waits_for_a_repair_with_no_date():
    waiting = LINE.then(4, down("A", interrupted="resume"))
    assert waiting.listed("unscheduled") == ["J.1", "J.2"]
    back = waiting.then(20).then(50, up("A"))
    assert back.at("J.1") == ("A", 0, 56, "running")
    assert back.schedule["unscheduled"] == back.schedule["lost_work"] == []


def test_a_breakdown_reported_late_delays_what_was_assumed_to_follow():
    after = LINE.then(12).then(15, down("A", start=8, end=11))
    assert after.at("J.1") == ("A", 0, 13, "done")
    assert after.at("J.2") == ("B", 13, 23, "running")
    assert after.at("K.1") == ("A", 13, 23, "running")


def test_a_breakdown_and_its_repair_may_come_in_one_call_in_any_order():
    assert LINE.then(9, up("A", at=8), down("A", start=5)).at("J.1") == ("A", 0, 13, "running")


def test_actual_times_that_differ_from_the_plan_and_the_duration_are_accepted():
    after = LINE.then(
        15, progress("J.1", "done", start=1, end=13), progress("J.2", "running", start=14)
    )
    assert after.at("J.1") == ("A", 1, 13, "done")
    assert after.at("J.2") == ("B", 14, 24, "running")
    assert after.at("K.1") == ("A", 13, 23, "running")


def test_actual_times_outside_the_calendar_are_accepted():
    shift = {"days": ["mon", "tue"], "start": "08:00", "end": "16:00"}
    problem = shop(
        job("J", step(A=60), step(A=60)),
        start="2027-03-01T00:00",
        calendars=[{"id": "day", "shifts": [shift]}],
    ) | {"machines": [{"id": "A", "calendar": "day"}]}
    report = progress("J.1", "done", start="2027-03-01T06:00", end="2027-03-01T06:45")
    after = Link.solved(problem).then("2027-03-01T07:00", report)
    assert after.rows["J.1"]["end_at"] == "2027-03-01T06:45:00+00:00"
    assert after.rows["J.2"]["start_at"] == "2027-03-01T08:00:00+00:00"


def test_remaining_work_sets_the_end_of_a_running_operation():
    assert LINE.then(5, progress("J.1", "running", remaining=20)).at("J.2")[1] == 25
    both = LINE.then(5, progress("J.1", "running", remaining=2), down("A", end=9))
    assert both.at("J.1") == ("A", 0, 11, "running")
    assert LINE.then(12, progress("J.1", "running")).at("J.1") == ("A", 0, 12, "running")


def test_work_that_has_not_started_is_planned_again_with_what_follows_it():
    after = LINE.then(12, progress("J.1", "not_started"))
    assert after.at("K.1") == ("A", 10, 20, "running")
    assert after.at("J.1") == ("A", 20, 30, "planned")
    assert after.at("J.2") == ("B", 30, 40, "planned")


def test_work_that_ran_out_of_turn_takes_the_place_of_what_was_planned():
    after = LINE.then(3, progress("K.1", "running", start=0))
    assert after.at("J.1") == ("A", 10, 20, "planned")
    elsewhere = LINE.then(3, progress("K.1", "running", machine="B", start=2))
    assert elsewhere.at("K.1") == ("B", 2, 42, "running")


def test_an_early_start_does_not_make_the_work_before_it_done():
    early = LINE.then(9, progress("J.2", "running", start=8))
    assert early.at("J.1") == ("A", 0, 10, "running")
    assert "began before job 'J', operation '1'" in early.warnings
    aside = LINE.then(9, progress("K.1", "running", start=8))
    assert aside.at("J.1") == ("A", 0, 20, "paused")
    assert "put aside with 2 minutes of work left" in aside.warnings


def test_times_left_out_of_reports_follow_those_that_are_given():
    after = LINE.then(15, progress("J.2", "running"), progress("J.1", "done", end=13))
    assert after.at("J.2") == ("B", 13, 23, "running")
    batched = LINE.then(9, progress("J.1", "running", start=1), progress("J.1", "done", end=7))
    assert batched.at("J.1") == ("A", 1, 7, "done")


def test_a_cancelled_job_keeps_its_started_work_and_is_not_late():
    after = LINE.then(6, changed("J", due=1), cancelled("J"), cancelled("K"))
    assert list(after.rows) == ["J.1"]
    assert after.at("J.1") == ("A", 0, 10, "running")
    [row] = after.schedule["jobs"]
    assert (row["cancelled"], row["tardiness"]) == (True, 0)


def test_paused_work_with_nothing_left_does_not_change_what_its_machine_is_set_up_for():
    red, blue = {"family": "red"}, {"family": "blue"}
    jobs = job("J", step(A=10), **red), job("K", step(A=10), **blue), job("L", step(A=5), **blue)
    events = progress("J.1", "running", start=0, at=0), progress("K.1", "done", start=20, end=30)
    after = Link.at_work(shop(*jobs, setup=SETUP), 40, *events, tracking="reported")
    assert after.at("J.1")[3] == "paused"
    assert after.at("L.1") == ("A", 40, 45, "planned")


def test_a_cancelled_setup_is_lost_once_and_counts_again_only_if_its_work_went_on():
    jobs = job("J", step(A=10), family="red"), job("K", step(B=500))
    setup = progress("J.1", "setup", start=1)
    began = Link.at_work(shop(*jobs, setup=SETUP), 2, setup, tracking="reported")
    stopped = began.then(4, cancelled("J")).then(5).then(6)
    assert stopped.listed("lost_work") == ["J.1"]
    done = stopped.then(30, progress("J.1", "done", end=25))
    assert done.rows["J.1"]["setup_start"] == 1
    assert stopped.then(30, added("J", step(A=10), family="red")).at("J.1")[3] == "planned"


def cancelled_during_a_breakdown(pausable):
    problem = shop(job("J", step(A=10, pausable=pausable)), job("K", step(B=500)))
    began = Link.at_work(problem, 2, progress("J.1", "running", start=1), tracking="reported")
    return began.then(6, down("A", start=5), cancelled("J"))


def test_cancelled_work_that_went_on_after_a_breakdown_keeps_its_start():
    stopped = cancelled_during_a_breakdown(pausable=True)
    assert "J.1" not in stopped.rows
    after = stopped.then(30, up("A", at=20), progress("J.1", "done", end=28))
    assert after.at("J.1") == ("A", 1, 28, "done")
    assert not after.schedule.get("lost_work")


def test_cancelled_work_that_a_breakdown_scrapped_is_listed_once():
    stopped = cancelled_during_a_breakdown(pausable=False).then(25, up("A", at=20)).then(26)
    assert "J.1" not in stopped.rows
    redone = stopped.then(40, progress("J.1", "done", end=38))
    assert stopped.listed("lost_work") == redone.listed("lost_work") == ["J.1"]


def test_every_job_may_be_cancelled_and_others_added_later():
    empty = LINE.then(0, cancelled("J"), cancelled("K"))
    assert empty.schedule["operations"] == []
    assert empty.then(5, added("J", step(B=1))).at("J.1") == ("B", 5, 6, "planned")


def test_a_job_no_longer_waits_for_one_that_was_cancelled():
    problem = shop(job("part", step(A=10), release=50), job("whole", step(B=5), after=["part"]))
    assert Link.solved(problem).then(5, cancelled("part")).at("whole.1")[1] == 5


def test_a_new_quantity_or_release_changes_only_what_has_not_started():
    piece = {"options": [{"machine": "A", "per_unit": 5}]}
    parent = Link.solved(shop(job("J", piece, piece, quantity=2)))
    after = parent.then(3, changed("J", quantity=4, release=15))
    assert after.at("J.1") == ("A", 0, 10, "running")
    assert after.at("J.2") == ("A", 15, 35, "planned")

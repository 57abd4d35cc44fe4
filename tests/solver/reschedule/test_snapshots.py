"""A fresh problem on a reschedule, and finished jobs that leave."""

from tests.revising import Link, added, down, event, job, progress, refusal, shop, step, up

START = {"start": "2027-03-01T06:00"}
J, K = job("J", step(A=60), step(B=60), due=200), job("K", step(A=60), due=300)
PLAN = Link.planned(
    shop(J, K, **START), {"J.1": ("A", 0, 60), "J.2": ("B", 60, 120), "K.1": ("A", 60, 120)}
)


def places(link):
    return {name: link.at(name) for name in link.rows}


def test_the_same_problem_changes_nothing_and_nor_does_our_own():
    broken = PLAN.then(30, down("A"), down("B", end=500))
    for problem in (shop(J, K, **START), broken.problem):
        assert places(broken.then(30, problem=problem).then(40, up("A"))) == places(
            broken.then(40, up("A"))
        )


def test_orders_and_routings_become_what_it_says_but_the_past_stands():
    snapshot = shop(job("J", step(B=5), step(B=20)), job("N", step(A=5)), **START)
    after = PLAN.then(30, problem=snapshot)
    assert places(after) == {
        "J.1": ("A", 0, 60, "running"),
        "J.2": ("B", 60, 80, "planned"),
        "N.1": ("A", 60, 65, "planned"),
    }
    assert "lacks job 'K'" in after.warnings
    assert list(PLAN.then(30, problem=shop(**START)).rows) == ["J.1"]


def test_its_times_count_from_its_own_start_and_finished_work_may_be_left_out():
    snapshot = shop(
        job("J", step(id="2", B=60), due=10),
        job("N", step(A=5), release=100),
        start="2027-03-01T08:30",
    )
    after = PLAN.then(150, problem=snapshot)
    assert after.at("N.1")[1] == 250
    jobs = {
        each["id"]: (each["release"], each["due"], each.get("cancelled"))
        for each in after.schedule["jobs"]
    }
    assert jobs == {"J": (0, 160, None), "K": (0, 300, None), "N": (250, None, None)}
    assert after.at("J.1") == ("A", 0, 60, "done")


def test_its_stock_is_what_was_left_at_its_own_start():
    takes = step(A=10, consumes=[{"material": "tin", "quantity": 5}])
    problem = shop(job("J", takes, takes), materials=[{"id": "tin", "stock": 10}], **START)
    later = problem | {"start": "2027-03-01T06:05", "materials": [{"id": "tin", "stock": 5}]}
    assert Link.solved(problem).then(5, problem=later).at("J.2")[1] == 10


def test_a_new_calendar_does_not_time_the_past_again():
    nights = {"id": "nights", "shifts": [{"days": ["mon"], "start": "22:00", "end": "06:00"}]}
    machines = [{"id": name, "calendar": "nights"} for name in "AB"]
    after = PLAN.then(90, problem=shop(J, K, calendars=[nights], **START) | {"machines": machines})
    assert (after.at("J.1"), after.at("K.1")) == (("A", 0, 60, "done"), ("A", 60, 990, "running"))
    assert places(after.then(100)) == places(after)


def test_a_machine_that_is_gone_keeps_its_past_and_its_work_begins_again_elsewhere():
    snapshot = shop(job("J", step(id="2", B=60)), job("K", step(B=7)), machines="B", **START)
    after = PLAN.then(90, problem=snapshot)
    assert (after.at("J.1"), after.at("K.1")) == (("A", 0, 60, "done"), ("B", 120, 127, "planned"))
    assert after.listed("lost_work") == ["K.1"]
    assert (
        after.then(
            95, added("N", step(A=1)), problem=snapshot | {"machines": [{"id": "A"}, {"id": "B"}]}
        ).at("N.1")[1]
        == 95
    )


def test_events_apply_after_it_and_faults_point_into_it():
    snapshot = shop(J, K, job("N", step(C=5)), machines="ABC", **START)
    assert PLAN.then(10, progress("N.1", "running", start=8), problem=snapshot).at("N.1")[1] == 8
    faults = refusal(PLAN, 10, problem=shop(job("N", step(C=5)), **START))
    assert list(faults) == ["/problem/jobs/0/operations/0/options/0/machine"]
    assert "/problem/time_unit" in refusal(PLAN, 10, problem=snapshot | {"time_unit": "hour"})


def test_jobs_that_ended_longer_ago_leave_and_late_word_of_them_is_no_fault():
    after = PLAN.then(100, added("N", step(A=100)), keep_finished=50).then(200)
    assert [each["id"] for each in after.problem["jobs"]] == ["N"]
    assert after.schedule["metrics"]["total_idle"] == 100  # B, from N's start on.
    late = after.then(201, progress("J.2", "done", end=121), added("P", step(B=1), after=["J"]))
    assert "has left" in late.warnings
    assert list(late.then(202, problem=shop(J, K, job("N", step(A=100)), **START)).rows) == [
        "N.1",
        "P.1",
    ]


def test_what_a_job_leaves_behind_stays_when_it_goes():
    takes = [{"material": "tin", "quantity": 5}]
    problem = shop(
        job("J", step(A=10, consumes=takes), family="red"),
        job("cure", step(B=10, wait_after=500)),
        job("K", step(B=10, after=[{"job": "cure", "operation": "1"}])),
        setup={"default": 6, "initial_family": "blue"},
        materials=[{"id": "tin", "stock": 8}],
    )
    later = Link.solved(problem, keep_finished=0).then(100)
    assert list(later.rows) == ["cure.1", "K.1"]
    more = later.then(
        101, added("R", step(A=1), family="red"), added("T", step(B=1, consumes=takes))
    )
    assert (more.at("R.1")[1], more.at("K.1")[1], more.listed("unscheduled")) == (101, 510, ["T.1"])


def test_overtime_that_a_snapshot_lacks_is_withdrawn_with_a_warning():
    day = {"id": "day", "shifts": [{"days": ["mon", "tue"], "start": "06:00", "end": "07:00"}]}
    problem = shop(job("J", step(A=90)), calendars=[day], **START) | {
        "machines": [{"id": "A", "calendar": "day"}]
    }
    longer = Link.solved(problem).then(0, event("overtime_added", machine="A", start=60, end=120))
    after = longer.then(70, problem=problem)
    assert (longer.at("J.1")[2], after.at("J.1")[2]) == (90, 1460)
    assert "withdrawn" in after.warnings

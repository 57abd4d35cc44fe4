"""Outages, absences, overtime, pins, holds, routings and deliveries, on plants that have them."""

from tests.revising import Link, added, down, event, job, progress, shop, step, up

DAYS = ["mon", "tue", "wed", "thu", "fri"]
SHIFTS = {
    "start": "2027-03-01T06:00",
    "calendars": [
        {"id": "early", "shifts": [{"days": DAYS, "start": "06:00", "end": "14:00"}]},
        {"id": "late", "shifts": [{"days": DAYS, "start": "14:00", "end": "22:00"}]},
    ],
}
CREWS = [
    {"id": "ann", "calendar": "early", "groups": ["operators"]},
    {"id": "bob", "calendar": "late", "groups": ["operators"]},
]
TENDED = Link.solved(
    shop(job("J", step(A=600, needs=[{"group": "operators"}])), resources=CREWS, **SHIFTS)
)


def held(link, name):
    return [(use["id"], use["start"], use["end"]) for use in link.rows[name]["resources"]]


def test_running_work_is_handed_over_and_waits_for_an_absent_operator():
    assert held(TENDED.then(100), "J.1") == [("ann", 0, 480), ("bob", 480, 600)]
    away = TENDED.then(100, event("resource_down", resource="ann", end=300))
    assert held(away, "J.1") == [("ann", 0, 100), ("ann", 300, 480), ("bob", 480, 800)]
    back = away.then(150, event("resource_up", resource="ann"))
    assert back.at("J.1") == ("A", 0, 650, "running")
    assert back.then(700).at("J.1") == ("A", 0, 650, "done")


def test_work_that_nobody_is_left_for_is_unscheduled_and_frees_its_machine():
    absences = [event("resource_down", resource=name) for name in ("ann", "bob")]
    stuck = TENDED.then(100, *absences, added("N", step(A=10)))
    assert (stuck.listed("unscheduled"), stuck.at("N.1")[1]) == (["J.1"], 100)
    back = stuck.then(
        200, event("resource_up", resource="ann"), event("resource_up", resource="bob")
    )
    assert (back.at("N.1")[3], back.at("J.1")) == ("done", ("A", 0, 700, "paused"))


def test_a_part_of_a_crew_goes_and_comes_back():
    jobs = job("J", step(A=10, needs=["crew"])), job("K", step(B=10, needs=["crew"]))
    parent = Link.solved(shop(*jobs, resources=[{"id": "crew", "capacity": 3}]))
    short = parent.then(0, event("resource_down", resource="crew", amount=2))
    assert short.schedule["metrics"]["makespan"] == 20
    assert short.problem["resources"][0]["downtime"] == [{"start": 0, "amount": 2}]
    better = short.then(2, event("resource_up", resource="crew", amount=1))
    assert better.schedule["metrics"]["makespan"] == 12


def test_overtime_is_for_one_machine_or_for_all_that_share_a_calendar():
    problem = shop(job("J", step(A=540)), job("K", step(B=540)), **SHIFTS)
    parent = Link.solved(
        problem | {"machines": [{"id": name, "calendar": "early"} for name in "AB"]}
    )
    one = parent.then(60, event("overtime_added", machine="A", start=480, end=510))
    assert (one.at("J.1")[2], one.at("K.1")[2]) == (1470, 1500)
    both = one.then(70, event("overtime_added", calendar="early", start=510, end=570))
    assert (both.at("J.1")[2], both.at("K.1")[2]) == (540, 570)


def test_work_that_has_begun_again_elsewhere_does_not_resume():
    broken = Link.solved(shop(job("J", step(A=100, B=120)))).then(50, down("A"))
    assert broken.at("J.1") == ("B", 50, 170, "planned")
    assert broken.then(50, down("A", end=60)).at("J.1") == ("A", 0, 110, "running")
    later = broken.then(55, up("A"))
    assert (later.at("J.1"), later.listed("lost_work")) == (("B", 50, 170, "running"), ["J.1"])


def test_an_announced_repair_is_put_off_and_a_repair_ends_maintenance_where_nothing_is_broken():
    parent = Link.solved(
        shop(job("J", step(A=10)))
        | {"machines": [{"id": "A", "downtime": [{"start": 0, "end": 90}]}]}
    )
    assert parent.then(20, up("A")).at("J.1")[1] == 20
    announced = parent.then(20, down("A"), up("A", at=100))
    assert announced.at("J.1")[1] == 100
    assert announced.then(30, down("A", end=150)).at("J.1")[1] == 150


def test_a_pin_is_set_and_lifted_and_comes_back_after_an_early_repair():
    parent = Link.solved(shop(job("J", step(A=10), step(B=10))))
    pinned = parent.then(0, event("operation_pinned", "J.2", machine="B", start=100))
    assert (pinned.at("J.2")[1], pinned.rows["J.2"]["pinned"]) == (100, True)
    assert pinned.then(1, event("operation_unpinned", "J.2")).at("J.2")[1] == 10
    released = pinned.then(1, down("B", end=200))
    assert (released.at("J.2")[1], released.listed("released_pins")) == (200, ["J.2"])
    back = released.then(2, up("B"))
    assert (back.at("J.2")[1], back.listed("released_pins")) == (100, [])


def test_a_held_job_finishes_what_has_begun_and_holds_up_what_depends_on_it():
    jobs = (
        job("J", step(A=10), step(A=10)),
        job("K", step(B=5), after=["J"]),
        job("L", step(A=5), release=20),
    )
    on_hold = Link.solved(shop(*jobs)).then(5, event("job_held", "J"))
    assert (on_hold.listed("unscheduled"), on_hold.schedule["held_jobs"]) == (["J.2", "K.1"], ["J"])
    released = on_hold.then(50, event("job_released", "J"))
    assert (released.at("J.1")[3], released.at("J.2")[1], released.at("K.1")[1]) == ("done", 50, 60)


def test_a_replaced_job_keeps_what_has_begun_and_links_to_it_hold():
    follower = job("K", step(A=5, after=[{"job": "J", "operation": "2"}]))
    parent = Link.solved(shop(job("J", step(A=10), step(B=10)), follower))
    routing = job("J", step(B=99), step(B=20), step(B=7))
    after = parent.then(5, event("job_replaced", job=routing))
    assert [after.at(name)[:3] for name in after.rows] == [
        ("A", 0, 10),
        ("B", 10, 30),
        ("B", 30, 37),
        ("A", 30, 35),
    ]
    shorter = parent.then(5, event("job_replaced", job=job("J", step(id="x", B=3))))
    assert [shorter.at(name)[1] for name in ("J.1", "J.x", "K.1")] == [0, 10, 13]
    assert "it now waits for that job" in shorter.warnings


def test_work_waits_for_a_delivery_and_is_unscheduled_without_one():
    takes = [{"material": "tin", "quantity": 6}]
    materials = [{"id": "tin", "stock": 6, "deliveries": [{"at": 50, "quantity": 6}]}]
    parent = Link.solved(
        shop(job("J", step(A=10, consumes=takes), step(A=10, consumes=takes)), materials=materials)
    )
    none = parent.then(5, event("delivery_changed", material="tin", deliveries=[]))
    assert none.listed("unscheduled") == ["J.2"]
    assert "material 'tin'" in none.schedule["unscheduled"][0]["reason"]
    soon = none.then(
        6, event("delivery_changed", material="tin", deliveries=[{"at": 20, "quantity": 9}])
    )
    assert soon.at("J.2")[1] == 20


def test_a_wait_that_a_breakdown_makes_impossible_is_exceeded_as_little_as_can_be():
    problem = shop(
        job("J", step(A=10, max_wait_after=2), step(B=10)), job("K", step(B=10), release=20, due=40)
    )
    parent = Link.solved(problem)
    after = parent.then(5, down("B", end=30))
    assert after.schedule["exceeded_waits"] == [{"job": "J", "operation": "1", "by": 18}]
    unstarted = parent.then(0, down("B", end=30))
    assert unstarted.schedule["exceeded_waits"] == []


def test_overlapping_work_follows_a_source_that_is_slower_than_planned():
    problem = shop(job("J", step(A=100, transfer_batch=10), step(B=50), quantity=100))
    after = Link.solved(problem).then(20, progress("J.1", "running", remaining=180))
    assert after.at("J.2") == ("B", 155, 205, "planned")
    both = Link.solved(problem).then(60, down("A", end=160))
    assert both.at("J.2")[2:] == (200, "running")
    assert both.then(190).at("J.2")[3] == "running"


def test_an_oven_load_stays_together():
    problem = shop(
        job("J", step(A=60, size=4)),
        job("K", step(A=40, size=4)),
        job("L", step(A=60, size=9), release=1),
    )
    parent = Link.solved(problem | {"machines": [{"id": "A", "batch": {"capacity": 10}}]})
    after = parent.then(50, down("A", end=70))
    assert [after.at(f"{name}.1")[1:] for name in "JKL"] == [
        (0, 80, "running"),
        (0, 80, "running"),
        (80, 140, "planned"),
    ]
    slower = parent.then(50, progress("K.1", "running", remaining=25))
    assert slower.at("J.1")[2] == slower.at("K.1")[2] == 75


def test_an_unlimited_machine_puts_nothing_aside():
    problem = shop(job("J", step(A=60)), job("K", step(A=60))) | {
        "machines": [{"id": "A", "unlimited": True}]
    }
    first = Link.at_work(
        problem, 20, progress("J.1", "running", start=0), progress("K.1", "running", start=10)
    )
    assert [first.at(name)[2:] for name in first.rows] == [(60, "running"), (70, "running")]


def test_a_breakdown_stamped_just_after_now_is_like_any_other():
    broken = Link.solved(shop(job("J", step(A=600)))).then(590, down("A", start=590.001))
    assert broken.listed("unscheduled") == ["J.1"]
    assert broken.then(595, up("A")).at("J.1") == ("A", 0, 604.999, "running")

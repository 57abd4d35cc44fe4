import pytest

from shoploom.solver.bounds import metric_bounds
from shoploom.solver.compiled.metrics import MAKESPAN, OVERDUE
from tests.small_shops import THURSDAY, daily, job, office_shop, op, shop
from tests.solving import builder_of, either


def bounds_of(problem):
    return metric_bounds(builder_of(problem).compiled)


def test_the_preemptive_bound_sees_late_work_with_long_tails():
    # `b` and `c` share the saw from 10 to 20 at best, and one then has 8 to go.
    late = [job(name, op("saw", 5, wait_after=8), op("mill", 0), release=10) for name in "bc"]
    assert bounds_of(shop(job("a", op("saw", 2)), *late))[MAKESPAN] == 28


def test_alternative_machines_share_their_load():
    jobs = [job(name, either(saw=10, mill=10), release=3) for name in "abcd"]
    assert bounds_of(shop(*jobs))[MAKESPAN] == 23


def test_load_counts_in_working_time():
    # Ten hours from Thursday 08:00 end on Friday at 10:00.
    assert bounds_of(office_shop(job("a", op("saw", 5)), job("b", op("saw", 5))))[MAKESPAN] == 26


@pytest.mark.parametrize(("first", "second"), [(100, 50), (50, 100)])
def test_overlap_leaves_one_batch_of_the_shorter_step(first, second):
    lot = job("a", op("saw", first, transfer_batch=10), op("mill", second), quantity=100)
    assert bounds_of(shop(lot))[MAKESPAN] == 105


def test_an_oven_needs_a_load_for_each_filling_of_each_family():
    # At best the red loads are 9 with 8, and 2 alone. Blue takes 3 more.
    red = [job(f"{time}", op("saw", time, size=5), family="red") for time in (9, 8, 2)]
    blue = job("blue", op("saw", 3, size=1), family="blue")
    assert bounds_of(shop(*red, blue, saw={"batch": {"capacity": 10}}))[MAKESPAN] == 14


def test_an_unlimited_machine_has_no_load():
    jobs = [job(name, op("saw", 10)) for name in "abc"]
    assert bounds_of(shop(*jobs, saw={"unlimited": True}))[MAKESPAN] == 10


@pytest.mark.parametrize(("amount", "makespan"), [(1, 10), (2, 15)])
def test_a_resource_bounds_by_its_energy_and_by_work_that_cannot_share_it(amount, makespan):
    need = {"resource": "crane", "amount": amount}
    jobs = [job(f"{n}", op("saw", 5, needs=[need])) for n in range(6 if amount == 1 else 3)]
    problem = shop(*jobs, saw={"unlimited": True}, resources=[{"id": "crane", "capacity": 3}])
    assert bounds_of(problem)[MAKESPAN] == makespan


def test_a_group_works_in_the_hours_of_its_members():
    # Twelve hours, with one operator for four hours from 08:00 and another from 14:00.
    shifts = [daily("08:00", "12:00", "early"), daily("14:00", "18:00", "late")]
    crew = [{"id": name, "calendar": name, "groups": ["crew"]} for name in ("early", "late")]
    jobs = [job(name, op(name, 6, needs=[{"group": "crew"}])) for name in ("saw", "mill")]
    problem = shop(*jobs, start=THURSDAY, time_unit="hour", calendars=shifts, resources=crew)
    assert bounds_of(problem)[MAKESPAN] == 28


def test_the_last_to_take_a_material_waits_for_its_delivery():
    steel = {"id": "steel", "stock": 1, "deliveries": [{"at": 50, "quantity": 1}]}
    use = [{"material": "steel", "quantity": 1}]
    jobs = [job(name, op(name, 5, consumes=use)) for name in ("saw", "mill")]
    assert bounds_of(shop(*jobs, materials=[steel]))[MAKESPAN] == 55


def test_a_job_that_misses_its_deadline_alone_is_overdue():
    assert bounds_of(shop(job("a", op("saw", 5), op("mill", 5), deadline=7)))[OVERDUE] == 3


def test_a_pin_may_take_any_option_on_its_machine():
    slow_and_fast = [
        {"machine": "saw", "duration": 9},
        {"machine": "saw", "duration": 2, "needs": ["jig"]},
    ]
    for options in slow_and_fast, slow_and_fast[::-1]:
        pinned = job("a", op("saw", 0, pin=4) | {"options": options})
        assert bounds_of(shop(pinned, resources=[{"id": "jig"}]))[MAKESPAN] == 6

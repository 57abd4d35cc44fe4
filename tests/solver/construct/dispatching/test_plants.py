"""What the rules do with the features that their papers do not know."""

from shoploom.solver.construct.dispatching.queues import LONG_QUEUE
from tests.small_shops import THURSDAY, daily, job, op, shop
from tests.solving import rows_of

OVEN = {"batch": {"capacity": 10}}


def starts(problem, **options):
    return {"".join(key): row["start"] for key, row in rows_of(problem, **options).items()}


def test_the_branches_of_a_graph_run_side_by_side():
    def after(*names):
        return [{"operation": name} for name in names]

    steps = [
        op("saw", 30, id="cut"),
        op("saw", 60, id="frame", after=after("cut")),
        op("mill", 60, id="panel", after=after("cut")),
        op("saw", 20, id="join", after=after("frame", "panel")),
    ]
    found = starts(shop(job("A", *steps, routing="graph")))
    assert found == {"Acut": 0, "Aframe": 30, "Apanel": 30, "Ajoin": 90}


def test_a_freed_oven_takes_the_most_urgent_and_what_fits_with_it():
    sizes = {"A": 6, "B": 7, "C": 4, "D": 3}
    jobs = [job(name, op("saw", 60, size=size), due=ord(name)) for name, size in sizes.items()]
    assert starts(shop(*jobs, saw=OVEN), job_rule="edd") == {"A1": 0, "C1": 0, "B1": 60, "D1": 60}


def test_loads_are_filled_from_a_long_queue():
    jobs = [job(f"{n}", op("saw", 1, size=1), due=n) for n in range(3 * LONG_QUEUE + 2)]
    assert max(starts(shop(*jobs, saw=OVEN)).values()) == len(jobs) // 10 - 1


def test_a_machine_does_other_work_while_material_is_missing():
    steel = {"id": "steel", "deliveries": [{"at": 50, "quantity": 1}]}
    first = job("A", op("saw", 5, consumes=[{"material": "steel", "quantity": 1}]), due=1)
    problem = shop(first, job("B", op("saw", 9), due=99), materials=[steel])
    assert starts(problem, job_rule="edd") == {"B1": 0, "A1": 50}


def test_a_machine_does_other_work_while_the_operator_is_away():
    problem = shop(
        job("A", op("saw", 1, needs=["ann"]), due=1),
        job("B", op("saw", 2), due=99),
        start=THURSDAY,
        time_unit="hour",
        calendars=[daily("14:00", "22:00")],
        resources=[{"id": "ann", "calendar": "daily"}],
    )
    assert starts(problem, job_rule="edd") == {"B1": 0, "A1": 6}


def test_the_rule_says_who_gets_a_resource_on_an_unlimited_machine():
    times = {"A": 3, "B": 1, "C": 2}
    jobs = [job(name, op("saw", time, needs=["crane"])) for name, time in times.items()]
    problem = shop(*jobs, saw={"unlimited": True}, resources=[{"id": "crane"}])
    assert starts(problem, job_rule="spt") == {"B1": 0, "C1": 1, "A1": 3}


def test_a_step_joins_its_queue_with_the_first_batch():
    lot = job("A", op("saw", 50, transfer_batch=10), op("mill", 100), quantity=100)
    assert starts(shop(lot, job("B", op("mill", 1), release=6)))["A2"] == 5


def test_work_that_may_not_wait_starts_when_its_next_machine_will_be_free():
    chain = job("A", op("saw", 2, max_wait_after=0), op("mill", 1), release=1)
    found = starts(shop(job("X", op("mill", 10)), chain, job("B", op("saw", 3), release=2)))
    assert found == {"X1": 0, "B1": 2, "A1": 8, "A2": 10}


def test_a_near_deadline_or_pin_beats_the_rule():
    short = [job(name, op("saw", 4), due=1) for name in "XYZ"]
    bound = job("A", op("saw", 9), deadline=10)
    pinned = job("A", op("saw", 9), op("mill", 1, pin=10))
    for urgent in bound, pinned:
        assert starts(shop(*short, urgent), job_rule="spt")["A1"] == 0

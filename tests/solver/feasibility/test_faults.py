import pytest

from shoploom.solver.accepting import validate_problem
from tests.small_shops import job, office_shop, op, refusal, shop

SETUP = {"setup": {"default": 5}}
WAITING_SETUP = {"setup": {"default": 5, "anticipatory": False}}
JIG = [{"id": "jig"}]


def pinned(name, machine, start, **fields):
    return job(name, op(machine, 10, pin=start, needs=fields.pop("needs", None)), **fields)


def clash(start):
    return shop(pinned("A", "saw", 0), pinned("B", "saw", start))


def changeover(start):
    return shop(pinned("A", "saw", 5, family="a"), pinned("B", "saw", start, family="b"), saw=SETUP)


def first_setup(start):
    return shop(pinned("B", "saw", start, family="b"), saw=SETUP)


def waiting_setup(start):
    return shop(pinned("B", "saw", start, family="b", release=20), saw=WAITING_SETUP)


def transported(start, routing="fixed"):
    steps = op("saw", 10, pin=0, wait_after=2), op("mill", 10, pin=start)
    return shop(job("B", *steps, routing=routing), transport={"default": 3})


def assembled(start):
    return shop(pinned("A", "saw", 0), pinned("B", "mill", start, after=["A"]))


def shared_jig(start):
    first = pinned("A", "saw", 0, needs=["jig"])
    second = pinned("B", "mill", start, needs=["jig"], family="b")
    return shop(first, second, mill=SETUP, resources=JIG)


@pytest.mark.parametrize(
    ("problem_at", "earliest", "words"),
    [
        (lambda start: shop(pinned("B", "saw", start)), 0, "before 0"),
        (lambda start: shop(pinned("B", "saw", start, release=7)), 7, "its release"),
        (lambda start: office_shop(pinned("B", "saw", start)), 24, "outside the working time"),
        (clash, 10, "clashes with job 'A'"),
        (changeover, 20, "setup after job 'A'"),
        (first_setup, 5, "setup does not fit"),
        (waiting_setup, 25, "too late for the setup"),
        (transported, 15, "wait and transport"),
        (lambda start: transported(start, "open"), 15, "wait and transport"),
        (assembled, 10, "job 'A'"),
        (shared_jig, 15, "resource 'jig'"),
    ],
)
def test_a_pin_holds_from_exactly_its_earliest_start(problem_at, earliest, words):
    assert "pins" in validate_problem(problem_at(earliest)).summary.features
    ((pointer, message),) = refusal(problem_at(earliest - 0.000001)).items()
    assert pointer.endswith("/pin")
    assert message.startswith("Job 'B'")
    assert words in message


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (shop(job("B", op("saw", 10), op("mill", 1, pin=9))), "cannot start until 10"),
        (shop(job("A", op("saw", 10)), pinned("B", "mill", 9, after=["A"])), "job 'A', op"),
        (office_shop(job("B", op("saw", 2, pin=3, pausable=False))), "not pausable"),
        (shop(pinned("B", "saw", 0), saw={"downtime": [{"start": 9}]}), "out for good"),
        (shop(job("B", {**op("saw", 1), "pin": {"machine": "mill", "start": 0}})), "its options"),
        (shop(job("B", op("saw", 1)), saw={"downtime": [{"start": 0}]}), "'saw' is out for good"),
        (office_shop(job("B", op("saw", 1)), calendars=[{"id": "office"}]), "no shifts"),
        (
            office_shop(job("B", op("saw", 10, pausable=False))),
            "longest stretch of working time is 4",
        ),
        (shop(job("B", op("mill", 5), op("saw", 5)), saw={"downtime": [{"start": 9}]}), "'saw'"),
    ],
)
def test_an_impossible_problem_says_why(problem, words):
    (message,) = refusal(problem).values()
    assert message.startswith("Job 'B', operation")
    assert words in message


def test_any_part_of_an_open_job_may_be_pinned_and_a_zero_length_pin_needs_no_machine():
    open_job = job("A", op("saw", 1), op("saw", 3, pin=0), routing="open")
    instants = [job(name, op("saw", 0, pin=start)) for name, start in (("busy", 1), ("night", 15))]
    assert validate_problem(office_shop(open_job, *instants)).summary.jobs == 3

import pytest

from shoploom.solver.accepting import validate_problem
from tests.small_shops import OFFICE, job, office_shop, op, shop


def routed(due):
    # Released at 1, setup 2, sawing 3, wait 4, transport 5 and milling 6.
    steps = op("saw", 3, wait_after=4), op("mill", 6)
    saw = {"setup": {"default": 2, "anticipatory": False}}
    return shop(job("B", *steps, release=1, due=due, family="f"), saw=saw, transport={"default": 5})


def overnight(due):
    return office_shop(job("B", op("saw", 10), op("mill", 1), due=due))


def assembled(due):
    return shop(job("B", op("saw", 2), due=due, after=["A"]), job("A", op("mill", 7)))


def open_routed(due):
    steps = op("saw", 2, wait_after=9), op("mill", 3, wait_after=1)
    return shop(job("B", *steps, due=due, routing="open"))


@pytest.mark.parametrize(
    ("problem_due", "earliest"), [(routed, 21), (overnight, 27), (assembled, 9), (open_routed, 6)]
)
def test_a_due_date_is_hopeless_only_before_the_earliest_finish(problem_due, earliest):
    assert validate_problem(problem_due(earliest)).warnings == []
    (warning,) = validate_problem(problem_due(earliest - 0.5)).warnings
    assert "Job 'B' cannot meet its due date" in warning


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"resources": [{"id": "jig"}]}, "resource 'jig'"),
        ({"calendars": [OFFICE, {**OFFICE, "id": "spare"}]}, "calendar 'spare'"),
        ({"saw": {"setup": {"default": 1}}}, "no operation has a `family`"),
        ({"start": "2027-03-04T08:00+01:00"}, "read as UTC"),
    ],
)
def test_what_has_no_effect_is_pointed_out(fields, words):
    problem = office_shop(job("A", op("saw", 1), op("mill", 1)), **fields)
    (warning,) = validate_problem(problem).warnings
    assert words in warning


@pytest.mark.parametrize(("due", "count"), [(4, 0), (3.5, 1)])
def test_a_detour_through_another_family_can_meet_a_due_date(due, count):
    setup = {
        "default": 1,
        "initial_family": "a",
        "between": [{"from": "a", "to": "c", "duration": 50}],
    }
    jobs = (
        job("B", op("saw", 1), op("mill", 1), family="b"),
        job("C", op("saw", 1), family="c", due=due),
    )
    assert len(validate_problem(shop(*jobs, saw={"setup": setup})).warnings) == count


def test_a_last_wait_does_not_delay_the_next_job_but_a_link_does():
    glued = job("A", op("saw", 1, wait_after=9))
    (warning,) = validate_problem(shop(glued, job("B", op("mill", 1), after=["A"]))).warnings
    assert '[{"job": "A", "operation": "1"}]' in warning
    linked = job("B", op("mill", 1, after=[{"job": "A", "operation": "1"}]))
    assert validate_problem(shop(glued, linked)).warnings == []

import pytest

from shoploom.domain.lowering import lower
from shoploom.schemas.errors import InvalidInput
from shoploom.schemas.parsing import parse
from shoploom.schemas.problem import Problem
from shoploom.solver.accepting import validate_problem
from shoploom.solver.feasibility.blocks import Blocks
from shoploom.solver.feasibility.pins import pinned_rows
from shoploom.solver.feasibility.safe_start import NoRoom, safe_start
from tests.small_shops import OFFICE, job, office_shop, op, shop

SAW = 0


def instance_of(data):
    return lower(parse(Problem, data))


def first_work(instance):
    return safe_start(instance, pinned_rows(instance))


def out_from(time):
    return {"downtime": [{"start": time}]}


def either(duration):
    return {"options": [{"machine": name, "duration": duration} for name in ("saw", "mill")]}


def test_work_with_a_lasting_machine_is_not_bound():
    assert first_work(instance_of(shop(job("A", either(5), op("saw", 0)), saw=out_from(0)))) == []


def test_only_bound_work_and_its_predecessors_go_first():
    part = job("part", op("mill", 2))
    assembly = job("assembly", op("mill", 3), op("saw", 5), op("mill", 9), after=["part"])
    instance = instance_of(shop(job("other", op("mill", 50)), assembly, part, saw=out_from(10)))
    assert first_work(instance) == [(2, 0, 0), (1, 0, 0), (1, 1, 0)]


def test_a_perfect_packing_is_found():
    # Only 5 + 4 + 3 against 7 + 3 + 2, or 7 + 5 against the rest, fill both machines exactly.
    lengths = [3, 7, 2, 5, 4, 3]
    jobs = [job(index, either(length)) for index, length in enumerate(lengths)]
    order = first_work(instance_of(shop(*jobs, saw=out_from(12), mill=out_from(12))))
    assert sum(lengths[index] for index, _, option in order if option == SAW) == 12


def test_one_block_of_overtime_holds_one_long_operation_and_not_two():
    calendar = {**OFFICE, "overtime": [{"start": 48, "end": 58}]}
    first, second = (job(name, op("saw", 9, pausable=False)) for name in "AB")
    assert first_work(instance_of(office_shop(first, calendars=[calendar]))) == [(0, 0, SAW)]
    with pytest.raises(NoRoom, match="Job 'B', operation '1'"):
        first_work(instance_of(office_shop(first, second, calendars=[calendar])))


def test_pins_and_carried_over_work_use_up_the_time():
    instance = instance_of(
        shop(job("P", op("saw", 4, pin=6)), job("A", op("saw", 5)), saw=out_from(14))
    )
    assert first_work(instance) == [(1, 0, SAW)]
    instance.machines[SAW].free_at = 2_000_000
    with pytest.raises(NoRoom) as caught:
        first_work(instance)
    assert (caught.value.job, caught.value.operation) == (1, 0)


def test_other_work_goes_first_if_it_leaves_the_machine_set_up():
    # The direct setup for A takes 9, which is more than the saw has left.
    setup = {
        "default": 1,
        "to_family": {"a": 9},
        "between": [{"from": "b", "to": "a", "duration": 1}],
    }
    jobs = job("A", op("saw", 2), family="a"), job("B", either(2), family="b")
    instance = instance_of(shop(*jobs, saw={"setup": setup, **out_from(6)}))
    assert first_work(instance) == [(1, 0, SAW), (0, 0, SAW)]


@pytest.fixture
def searches(monkeypatch):
    """The blocks of every search that is made, so that their work can be added up."""
    made, init = [], Blocks.__init__

    def noted(self, *arguments, **options):
        init(self, *arguments, **options)
        made.append(self)

    monkeypatch.setattr(Blocks, "__init__", noted)
    return made


def among_others(*jobs):
    """Eight jobs that fit in any order, on a saw that closes late and has setups."""
    others = [job(index, op("saw", index + 1), family=f"f{index}") for index in range(8)]
    saw = {"setup": {"default": 1}, **out_from(500)}
    return instance_of(shop(*others, *jobs, saw=saw, mill=out_from(1000)))


@pytest.mark.parametrize(
    "steps",
    [
        # The second step's setup is longer than the wait.
        (op("saw", 2, family="a", max_wait_after=0), op("saw", 2, family="b")),
        # It would fit by itself, but not behind its predecessor.
        (op("mill", 497), op("saw", 2, max_wait_after=0), op("saw", 2)),
    ],
)
def test_what_fits_in_no_order_is_refused_without_trying_the_orders(steps, searches):
    with pytest.raises(NoRoom, match="Job 'X'"):
        first_work(among_others(job("X", *steps)))
    assert sum(search.effort for search in searches) < 500


def test_hours_that_never_meet_are_tried_for_one_week_only(searches):
    problem = office_shop(job("A", op("saw", 1, max_wait_after=0, pausable=False), op("mill", 1)))
    nights = [{"days": ["mon", "tue", "wed", "thu", "fri"], "start": "20:00", "end": "23:00"}]
    problem["calendars"] = [OFFICE, {"id": "nights", "shifts": nights}]
    problem["machines"][1]["calendar"] = "nights"
    with pytest.raises(NoRoom, match="max_wait_after"):
        first_work(instance_of(problem))
    assert sum(search.effort for search in searches) < 150


def test_a_setup_may_need_more_than_there_is_if_it_is_never_made():
    needs = [{"resource": "setter", "amount": 2, "during": "setup"}]

    def with_families(*families):
        jobs = [job(at, op("saw", 1, needs=needs), family=name) for at, name in enumerate(families)]
        saw = {"setup": {"default": 5, "initial_family": "a"}}
        return shop(*jobs, saw=saw, resources=[{"id": "setter"}])

    assert len(first_work(validate_problem(with_families("a", "a")).instance)) == 2
    with pytest.raises(InvalidInput, match="never enough of what its setup needs"):
        validate_problem(with_families("a", "b"))

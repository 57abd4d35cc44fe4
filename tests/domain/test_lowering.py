from shoploom.domain.clock import Clock, to_ticks
from shoploom.domain.lowering import lower_rows
from shoploom.domain.model import Demand, Phase
from shoploom.schemas.parsing import parse
from shoploom.schemas.rows import GivenRow
from shoploom.solver.accepting import validate_problem
from tests.small_shops import OFFICE, THURSDAY, job, op, row, shop

POOL = [
    {"id": "ann", "calendar": "office", "groups": ["pool"]},
    {"id": "robot", "groups": ["pool"]},
]


def instance_of(operation, quantity=1, **fields):
    problem = shop(job("A", operation, quantity=quantity), **fields)
    return validate_problem({"start": THURSDAY, "calendars": [OFFICE], **problem}).instance


def options_of(operation, **fields):
    return instance_of(operation, **fields).jobs[0].operations[0].options


def test_five_parts_at_four_to_a_cycle_take_two_cycles():
    operation = {"options": [{"machine": "saw", "per_unit": 45, "cycle_size": 4}]}
    assert options_of(operation, quantity=5)[0].work == to_ticks(90)


def test_needs_add_up():
    half = [{"resource": "robot", "amount": 0.5}]
    (option,) = options_of(op("saw", 1, needs=half), saw={"needs": half}, resources=POOL)
    assert option.demands == (Demand((1,), to_ticks(1), Phase.ALL),)


def test_a_group_of_people_and_tools_gives_a_mode_for_each_or_one_for_both():
    def members(amount):
        options = options_of(
            op("saw", 1, needs=[{"group": "pool", "amount": amount}]), resources=POOL
        )
        assert {option.stated for option in options} == {0}
        return sorted(sorted(demand.members for demand in option.demands) for option in options)

    assert members(1) == [[(0,)], [(1,)]]
    assert members(2) == [[(0,), (1,)]]


def test_an_oven_that_is_too_small_is_no_option():
    operation = {"options": [{"machine": name, "duration": 1} for name in ("saw", "mill")]}
    options = options_of(operation, quantity=3, saw={"batch": {"capacity": 2}})
    assert [option.stated for option in options] == [1]


def test_a_row_finds_its_mode_by_what_it_holds():
    instance = instance_of(op("saw", 1, needs=[{"group": "pool"}]), resources=POOL)
    for index, resource in enumerate(POOL):
        holds = [{"id": resource["id"], "group": "pool", "start": 0, "end": 1, "end_at": "x"}]
        given = parse(GivenRow, {**row("A", 1, "saw", 0, 1), "option": 0, "resources": holds})
        (run,) = lower_rows([given], instance, Clock())
        assert instance.jobs[0].operations[0].options[run.option].demands[0].members == (index,)
        assert run.holds == ((index, to_ticks(1), 0, to_ticks(1), "pool"),)

"""Small shops whose right times can be worked out by hand."""

from dataclasses import replace

import pytest

from shoploom.domain.clock import to_ticks, to_units
from shoploom.domain.lowering import lower
from shoploom.domain.model import Placement
from shoploom.schemas.parsing import parse
from shoploom.schemas.problem import Problem
from shoploom.solver.accepting import validate_problem
from shoploom.solver.feasibility.blocks import Blocks
from shoploom.solver.timing.trial import trials
from tests.small_shops import daily, job, op, shop
from tests.solver.shifting.support import in_turns, placed, spans

HOURS = {"start": "2027-03-01T00:00", "time_unit": "hour"}
SHIFTS = [daily("06:00", "14:00", "early"), daily("14:00", "22:00", "late")]
ANN = {"id": "ann", "calendar": "early", "groups": ["crew"]}
BOB = {"id": "bob", "calendar": "late", "groups": ["crew"]}
CREW = [{"group": "crew"}]


@pytest.mark.parametrize(
    ("first", "second", "quantity", "batch", "start"),
    [(100, 50, 100, 10, 55), (50, 100, 100, 10, 5), (100, 50, 10**9, 1, 50.000001)],
)
def test_overlap_waits_for_the_tightest_batch(first, second, quantity, batch, start):
    steps = op("saw", first, transfer_batch=batch), op("mill", second)
    assert spans(placed(shop(job("A", *steps, quantity=quantity)))["A"])[1][0] == start


def test_a_billion_batches_wait_out_a_pause_at_once():
    steps = op("saw", 100, transfer_batch=1), op("mill", 10)
    problem = shop(job("A", *steps, quantity=10**9), mill={"downtime": [{"start": 5, "end": 200}]})
    # What the mill does before it stops must have been sawn by then: a twentieth of the lot.
    assert spans(placed(problem)["A"])[1] == pytest.approx((4.5, 209.5))


@pytest.mark.parametrize(
    ("people", "end", "holders"), [([ANN, BOB], 16, [0, 1]), ([ANN], 32, [0, 0])]
)
def test_work_is_handed_over_or_waits_for_the_next_shift(people, end, holders):
    problem = shop(job("A", op("saw", 10, needs=CREW)), resources=people, calendars=SHIFTS, **HOURS)
    (run,) = placed(problem)["A"]
    assert spans([run]) == [(6, end)]
    assert [hold.resource for hold in run.holds] == holders


@pytest.mark.parametrize(("resource", "start"), [({"calendar": "early"}, 8), ({}, 31)])
def test_a_person_is_free_while_the_machine_is_shut_and_a_tool_is_not(resource, start):
    jobs = job("A", op("saw", 3, needs=["x"])), job("B", op("mill", 2, needs=["x"]), release=6)
    calendars = [*SHIFTS, daily("06:00", "08:00")]
    resources = [{"id": "x", **resource}]
    problem = shop(
        *jobs, saw={"calendar": "daily"}, resources=resources, calendars=calendars, **HOURS
    )
    assert spans(placed(problem)["B"]) == [(start, start + 2)]


def test_one_setter_serves_two_machines_in_turn():
    machine = {"setup": {"default": 15}, "needs": [{"resource": "setter", "during": "setup"}]}
    jobs = job("A", op("saw", 60), family="a"), job("B", op("mill", 60), family="b")
    runs = placed(shop(*jobs, saw=machine, mill=machine, resources=[{"id": "setter"}]))
    assert spans(runs["A"] + runs["B"]) == [(15, 75), (30, 90)]


def test_a_group_leaves_the_only_fitter_to_the_need_for_one():
    resources = [{"id": "ann", "groups": ["weld", "fit"]}, {"id": "bob", "groups": ["weld"]}]
    resources.append({"id": "cy", "groups": ["fit"], "downtime": [{"start": 0}]})
    needs = [{"group": "weld"}, {"group": "fit"}]
    (run,) = placed(shop(job("A", op("saw", 1, needs=needs)), resources=resources))["A"]
    assert {(hold.group, hold.resource) for hold in run.holds} == {("weld", 1), ("fit", 0)}


def test_mixing_waits_for_the_line_to_open():
    steps = op("saw", 2, max_wait_after=0.5), op("mill", 1)
    calendars = [daily("08:00", "16:00")]
    problem = shop(job("A", *steps), mill={"calendar": "daily"}, calendars=calendars, **HOURS)
    assert spans(placed(problem)["A"]) == [(5.5, 7.5), (8, 9)]


def test_a_load_lasts_as_long_as_its_longest_and_holds_the_ovens_needs_once():
    jobs = [
        job(name, op("saw", time), quantity=size)
        for name, time, size in (("A", 60, 6), ("B", 40, 4))
    ]
    oven = {"batch": {"capacity": 10}, "needs": ["x"]}
    runs = placed(shop(*jobs, saw=oven, resources=[{"id": "x"}]), [0, 1])
    assert spans(runs["A"] + runs["B"]) == [(0, 60), (0, 60)]
    assert len(runs["A"][0].holds + runs["B"][0].holds) == 1


def test_a_pin_leaves_the_stock_to_its_predecessor_if_a_delivery_serves_it():
    takes = [{"material": "bar", "quantity": 5}]
    steps = op("saw", 10, consumes=takes), op("mill", 1, pin=95, consumes=takes)
    bar = {"id": "bar", "stock": 5, "deliveries": [{"at": 90, "quantity": 5}]}
    assert spans(placed(shop(job("A", *steps), materials=[bar]))["A"]) == [(0, 10), (95, 96)]


@pytest.mark.parametrize(("order", "start"), [((0, 1), 10), ((1, 0), 13)])
def test_a_pin_is_released_if_its_predecessor_is_crowded_out(order, start):
    jobs = job("A", op("saw", 5), op("mill", 1, pin=10)), job("B", op("saw", 8))
    turns = *((index, 0) for index in order), (0, 1)
    outcome = in_turns(validate_problem(shop(*jobs)).instance, *turns)
    assert to_units(outcome.placements[0, 1].start) == start


def test_a_wait_behind_fixed_work_is_exceeded_no_more_than_it_must_be():
    steps = op("saw", 2, max_wait_after=1), op("mill", 1)
    instance = validate_problem(
        shop(job("A", *steps), mill={"downtime": [{"start": 1, "end": 9}]})
    ).instance
    instance.jobs[0].operations[0].fixed = Placement(0, 0, 0, 0, 0, to_ticks(2))
    outcome = in_turns(replace(instance, now=to_ticks(2)), (0, 1))
    assert outcome.exceeded == {(0, 0): to_ticks(6)}


def test_a_wait_that_no_delay_can_keep_is_given_up():
    jobs = job("A", op("saw", 1, max_wait_after=0), op("saw", 1)), job("B", op("saw", 0.000001))
    turns = (0, 0), (1, 0), (0, 1)
    outcome = in_turns(validate_problem(shop(*jobs)).instance, *turns)
    assert outcome.exceeded == {(0, 0): 1}
    assert outcome.placements[0, 0].start == 0


def test_undoing_gives_everything_back():
    step = op("saw", 3, needs=["jig"], consumes=[{"material": "bar", "quantity": 1}])
    problem = shop(job("A", step), resources=[{"id": "jig"}], materials=[{"id": "bar", "stock": 1}])
    blocks = Blocks(next(trials(validate_problem(problem).instance, {})))
    first = blocks.place_soonest((0,))
    blocks.undo(0)
    assert first is not None
    assert blocks.place_soonest((0,)) == first


def test_other_work_keeps_its_turn_between_two_that_a_wait_ties():
    jobs = job("A", op("saw", 2, max_wait_after=1), op("mill", 1)), job("B", op("mill", 6))
    outcome = in_turns(validate_problem(shop(*jobs)).instance, (0, 0), (1, 0), (0, 1))
    assert spans(outcome.placements.values()) == [(3, 5), (6, 7), (0, 6)]


def test_work_with_no_place_is_left_out_with_what_waits_for_it():
    jobs = job("A", op("saw", 4)), job("B", op("saw", 4), op("mill", 1)), job("C", op("saw", 1))
    instance = lower(parse(Problem, shop(*jobs, saw={"downtime": [{"start": 6}]})))
    outcome = in_turns(instance, (0, 0), (1, 0), (1, 1), (2, 0))
    assert outcome.stuck == [(1, 0), (1, 1)]
    assert spans(outcome.placements.values()) == [(0, 4), (4, 5)]

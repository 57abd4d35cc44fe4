"""Holds each search to its `SUPPORTS`, one feature at a time."""

import random
from itertools import pairwise

import numpy as np
import pytest

from shoploom.solver.compiled.features import Feature, features_of
from shoploom.solver.compiled.metrics import UNITS_PER_TICK
from shoploom.solver.compiled.state import new_timing
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search import (
    annealing,
    job_sequence,
    justification,
    open_shop,
    rejection,
    rule_tuning,
    sliding_window,
    tabu,
)
from shoploom.solver.search.annealing import AnnealingImprover
from shoploom.solver.search.interface import Context
from shoploom.solver.search.job_sequence import recipes_for
from shoploom.solver.search.justification import JustifyingImprover
from shoploom.solver.search.justification.shop import new_shop
from shoploom.solver.search.open_shop import new_rollouts, roll_out
from shoploom.solver.search.portfolio import METHODS, methods_for
from shoploom.solver.search.rule_tuning.rule import RuleFamily
from shoploom.solver.search.rule_tuning.simulation import dispatch, new_dispatcher
from shoploom.solver.search.sliding_window import SweepImprover
from shoploom.solver.search.tabu import TabuImprover
from shoploom.solver.search.tabu.network import Network
from shoploom.solver.timing.plan import Plan, assess
from tests.small_shops import daily, job, op
from tests.solver.search.searching import TINY_BUDGETS, searched
from tests.solving import builder_of

MACHINES = "saw", "mill", "drill"


def plain_shop(search, rng):
    """A shop that suits the search, and its objective."""
    jobs = [
        job(f"J{n}", *(op(name, rng.randint(2, 30)) for name in MACHINES), due=rng.randint(20, 90))
        for n in range(12)
    ]
    for number, each in enumerate(jobs):
        each |= {"weight": rng.randint(1, 4), "quantity": 4}
        if search is sliding_window:
            each |= {"release": 12 * number, "due": each["due"] + 12 * number}
        if search is open_shop:
            each["routing"] = "open"
        if search is rejection and number > 3:
            each["operations"] = [rng.choice(each["operations"])]
    objectives = {tabu: "makespan", open_shop: "makespan", rejection: "tardy_jobs"}
    problem = {"machines": [{"id": name} for name in MACHINES], "jobs": jobs}
    return problem, {objectives.get(search, "weighted_tardiness"): 1}


def add(feature, problem, objective, rng):
    """Make the feature cost something in any plan, so that overlooking it shows in the price."""
    (saw, mill, drill), jobs = problem["machines"], problem["jobs"]
    chains = [each for each in jobs if len(each["operations"]) > 1]
    steps = [step for each in jobs for step in each["operations"]]
    match feature:
        case Feature.MACHINE_CHOICE:
            problem["machines"].append({"id": "new saw"})
            for each in chains:
                each["operations"][0]["options"] += op("new saw", rng.randint(2, 30))["options"]
        case Feature.SETUPS | Feature.SETUP_COSTS:
            cost = {"cost": 1} if feature is Feature.SETUP_COSTS else {}
            between = [{"from": a, "to": b, "duration": 9} | cost for a, b in ("ab", "ba")]
            saw["setup"] = mill["setup"] = drill["setup"] = {"between": between}
            for number, each in enumerate(jobs):
                each["family"] = "ab"[number % 2]
            if cost:
                objective["total_cost"] = 0.1
        case Feature.TRANSPORT:
            problem["transport"] = {"default": 25}
        case Feature.LAGS:
            for step in steps:
                step["wait_after"] = rng.randint(10, 40)
        case Feature.CALENDARS:
            mill["downtime"] = [{"start": start, "end": start + 25} for start in (30, 90, 150)]
        case Feature.OPEN_JOBS:
            for each in chains[::2]:
                each["routing"] = "open"
        case Feature.LINKS:
            for before, after in pairwise(chains[:4]):
                after["after"] = [before["id"]]
        case Feature.MAX_LAGS:
            for each in chains[:8]:
                each.pop("routing", None)
                each["operations"][0]["max_wait_after"] = 0
        case Feature.OVERLAP:
            for each in chains:
                each.pop("routing", None)
                each["operations"][0]["transfer_batch"] = 1
        case Feature.TOOLS:
            problem["resources"] = [{"id": "jig"}]
            for step in rng.sample(steps, len(steps) // 3):
                step["needs"] = ["jig"]
        case Feature.PEOPLE:
            problem |= {"start": "2027-01-04T07:00", "calendars": [daily("07:00", "20:00")]}
            problem["resources"] = [{"id": "ann", "calendar": "daily"}]
            for step in rng.sample(steps, len(steps) // 3):
                step["needs"] = ["ann"]
        case Feature.UNLIMITED_MACHINES:
            mill["unlimited"] = True
        case Feature.OVENS:
            problem["machines"].append({"id": "oven", "batch": {"capacity": 8}})
            for each in chains[:8]:
                each["operations"][1] = op("oven", 20)
        case Feature.MATERIAL:
            deliveries = [{"at": 150, "quantity": len(chains)}]
            problem["materials"] = [{"id": "steel", "stock": 2, "deliveries": deliveries}]
            for each in chains:
                each["operations"][0]["consumes"] = [{"material": "steel", "quantity": 1}]
        case Feature.RESERVATIONS:
            jobs += [job(f"on {name}", op(name, 40, pin=50)) for name in MACHINES]
        case Feature.AWAITED_PINS:
            jobs.append(job("awaited", op("saw", 20), op("mill", 40, pin=60)))
        case Feature.DEADLINES:
            max(chains, key=lambda each: each["due"])["deadline"] = 95
        case Feature.EARLINESS:
            objective["weighted_earliness"] = 0.01
            for each in jobs[::3]:
                each["due"] += 1000
        case Feature.EARLIEST_STARTS | Feature.CHANGE_PRICES:
            pass  # Only revisions have these. See `compiled`.
        case _:
            raise NotImplementedError(f"{feature} needs a shop here.")


def compiled(search, feature, seed):
    rng = random.Random(seed)
    problem, objective = plain_shop(search, rng)
    add(feature, problem, objective, rng)
    builder = builder_of(problem, objective)
    data = builder.data
    if feature is Feature.EARLIEST_STARTS:
        data.ops["not_before"][1::2] = round(120 / UNITS_PER_TICK)
    if feature is Feature.CHANGE_PRICES:
        # As in a revision of a plan that began everything at once.
        data.ops["previous_start"], data.ops["previous_site"] = 0, 0
        data = data._replace(goal=data.goal._replace(shift_price=0.001 * UNITS_PER_TICK))
    assert feature in features_of(data)
    return data, assess(data, builder.first.plan)


def cooled(improver, first):
    improver.begin(first.plan, 300, (), is_child=False)
    while not improver.is_done():
        improver.advance(300, 300)
    return improver.best(), improver.status["best_score"]


def by_tabu(data, first):
    network = Network(data)
    improver = TabuImprover(network, new_rng(1))
    improver.begin(first.plan, 300, (3, 2, 1), is_child=False)
    improver.advance(300, 300)
    steps = int(improver.status["best"]) - network.base
    return improver.best(), steps * network.scale.ticks_per_step * UNITS_PER_TICK


def by_rollouts(data, first):
    rollouts = new_rollouts(data, round(10 * first.score / UNITS_PER_TICK), new_rng(1))
    roll_out(rollouts, 200)
    plan = Plan(rollouts.best_order, data.ops["first_option"].copy())
    return plan, rollouts.status[0]["best_makespan"] * UNITS_PER_TICK


def by_decoder(data, first):
    # Where the fast decoders overlook something, the last uses the placement rule.
    decoder = recipes_for(data)[-1](data, new_rng(1))
    decoder.begin(decoder.order_of(new_timing(data).slots), 200)
    decoder.advance(200, 0.1)
    return decoder.best_plan(), decoder.status["best_score"]


def by_rule(data, first):
    family, state = RuleFamily(data, first.plan.order), new_dispatcher(data)
    family.apply(np.zeros(family.size), state)
    return state.plan, dispatch(data, state)


def by_annealing(data, first):
    return cooled(AnnealingImprover(data, new_rng(1)), first)


OWN_PRICES = {
    tabu: by_tabu,
    open_shop: by_rollouts,
    job_sequence: by_decoder,
    rule_tuning: by_rule,
    justification: lambda data, first: cooled(
        JustifyingImprover(data, new_shop(data), new_rng(1)), first
    ),
    sliding_window: lambda data, first: cooled(SweepImprover(data, new_rng(1)), first),
    rejection: by_annealing,
    annealing: by_annealing,
}
"""For each search, a plan of its own, and what it takes that plan to cost."""

ROUGH = {tabu: Feature.MAX_LAGS | Feature.OVENS | Feature.SETUP_COSTS}
"""What a search lists but does not price. It must gain all the same."""


def pairs(*, listed):
    return pytest.mark.parametrize(
        ("search", "feature"),
        [
            pytest.param(search, feature, id=f"{search.__name__.rpartition('.')[2]}-{feature.name}")
            for search in (method.package for method in METHODS)
            for feature in Feature
            if (feature in search.SUPPORTS) == listed
        ],
    )


def chosen_for(data, first):
    return [method.package for method in methods_for(Context(data, None, None, 1, first))]


@pairs(listed=True)
def test_a_search_prices_what_it_lists_as_the_placement_rule_does_and_gains(search, feature):
    ratios = []
    for seed in range(3):
        data, first = compiled(search, feature, seed)
        assert search in chosen_for(data, first)
        if feature not in ROUGH.get(search, Feature(0)):
            plan, price = OWN_PRICES[search](data, first)
            assert assess(data, plan).score == pytest.approx(price, rel=1e-4)
        best = searched(search.start, data, first, 1000).best
        assert assess(data, best.plan).rank == best.rank
        ratios.append(best.score / first.score)
    assert np.mean(ratios) < 0.98


@pairs(listed=False)
def test_a_search_is_not_chosen_for_what_it_does_not_list(search, feature, monkeypatch):
    data, first = compiled(search, feature, 0)
    monkeypatch.setattr(search, "suits", lambda data: True)
    assert search not in chosen_for(data, first)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("search", OWN_PRICES, ids=lambda search: search.__name__)
def test_each_search_keeps_to_a_tiny_budget(search, threads):
    data, first = compiled(search, next(iter(search.SUPPORTS)), 0)
    for iterations in TINY_BUDGETS:
        assert searched(search.start, data, first, iterations, threads).iterations == iterations

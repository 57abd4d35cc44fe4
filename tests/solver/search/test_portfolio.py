"""Each search by itself, and how `auto` shares its budget among them."""

import random
from contextlib import closing

import pytest

from shoploom.solver.runtime.threads import ThreadTeam
from shoploom.solver.search import (
    annealing,
    open_shop,
    portfolio,
    rejection,
    rule_tuning,
    sliding_window,
    tabu,
)
from shoploom.solver.search.interface import Context, Search, Slice
from shoploom.solver.search.portfolio import METHODS, Method, Portfolio, methods_for
from shoploom.solver.timing.plan import assess
from tests.small_shops import job, op, shop
from tests.solving import builder_of


def lines(routing="fixed", steps=3, count=8, order=list, **fields):
    rng, machines = random.Random(1), ["saw", "mill", "drill"][:steps]
    routes = ([op(name, rng.randint(1, 30)) for name in order(machines)] for _ in range(count))
    jobs = [
        job(f"J{n}", *route, routing=routing, due=rng.randint(20, 90), **fields)
        for n, route in enumerate(routes)
    ]
    return {"machines": [{"id": name} for name in machines], "jobs": jobs}


def searched(start, problem, objective, iterations):
    builder = builder_of(problem, objective)
    with closing(ThreadTeam(2)) as team:
        context = Context(builder.data, None, team, 1, builder.first)
        search = start(context, builder.first)
        while search.iterations < iterations and not search.finished:
            search.advance(
                Slice(0.0, search.iterations / iterations, 1.0, iterations - search.iterations)
            )
    return context, search


def suitable(method):
    if method.package is open_shop:
        return lines("open"), "makespan"
    if method.package is rejection:
        return lines(steps=1), "tardy_jobs"
    if method.package is sliding_window:
        problem = lines(count=20)
        for number, each in enumerate(problem["jobs"]):
            each |= {"release": 12 * number, "due": each["due"] + 12 * number}
        return problem, "weighted_tardiness"
    return lines(), "makespan" if method.package is tabu else "weighted_tardiness"


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.package.__name__)
def test_each_search_is_chosen_for_a_shop_that_it_then_improves(method):
    context, search = searched(method.package.start, *suitable(method), 2000)
    assert method in methods_for(context)
    assert search.best.score < context.first.score
    assert assess(context.data, search.best.plan).rank == search.best.rank


def test_a_search_is_not_given_a_feature_that_it_does_not_list():
    problem = shop(
        job("a", op("saw", 5) | {"max_wait_after": 0}, op("mill", 5)), job("b", op("saw", 5))
    )
    builder = builder_of(problem)
    chosen = {
        method.package
        for method in methods_for(Context(builder.data, None, None, 1, builder.first))
    }
    assert {annealing, rule_tuning} <= chosen
    assert tabu not in chosen


class Steady:
    """A search whose score falls at a set rate."""

    SUPPORTS = annealing.SUPPORTS

    def __init__(self, rate):
        self.rate, self.iterations = rate, 0

    def suits(self, data):
        return True

    def start(self, context, first):
        owner = self

        class Falling(Search):
            best = first

            def advance(self, turn):
                self.iterations += turn.iterations_left
                owner.iterations += turn.iterations_left
                self.best = self.best._replace(
                    score=self.best.score - owner.rate * turn.iterations_left
                )

        return Falling()


def test_most_of_the_budget_goes_to_the_search_that_gains_most(monkeypatch):
    slow, fast = Steady(0.001), Steady(0.01)
    monkeypatch.setattr(portfolio, "METHODS", (Method(slow, True), Method(fast, True)))
    searched(Portfolio, lines(), "weighted_tardiness", 10_000)
    assert slow.iterations + fast.iterations == 10_000
    assert 0 < slow.iterations < 1000

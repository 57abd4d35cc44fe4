"""How `auto` shares its budget among the searches."""

from shoploom.app.generating import flow_shop
from shoploom.solver.search import annealing, portfolio
from shoploom.solver.search.interface import Search
from shoploom.solver.search.portfolio import Method, Portfolio
from tests.solver.search.searching import searched
from tests.solving import builder_of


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
    builder = builder_of(flow_shop(1, jobs=20, tightness=(1, 1)))
    searched(Portfolio, builder.data, builder.first, 10_000)
    assert slow.iterations + fast.iterations == 10_000
    assert 0 < slow.iterations < 1000

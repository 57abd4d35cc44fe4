"""One search that hands its best plan on to another."""

from collections.abc import Callable

from shoploom.solver.search.interface import Search, Slice
from shoploom.solver.timing.plan import Candidate


class Relay(Search):
    def __init__(self, first: Search, share: float, second: Callable[[Candidate], Search]) -> None:
        """`first` gets that share of the budget."""
        self.first = self.search = first
        self.share, self.second, self.best = share, second, first.best

    def advance(self, turn: Slice) -> None:
        assert self.best is not None
        if self.search is self.first and self.is_due(turn):
            self.search = self.second(self.best)
        done = self.search.iterations
        self.search.advance(turn.cut_at(self.share) if self.search is self.first else turn)
        self.iterations += self.search.iterations - done
        self.offer(self.search.best or self.best)

    def is_due(self, turn: Slice) -> bool:
        return turn.fraction >= self.share

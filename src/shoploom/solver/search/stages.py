"""A search made of other searches, one after another, each with a share of the budget."""

import math
from collections.abc import Generator
from dataclasses import dataclass

from shoploom.solver.runtime.jit import search_time
from shoploom.solver.search.interface import Search, Slice
from shoploom.solver.timing.plan import Candidate


@dataclass
class Stage:
    search: Search
    share: float
    """Of the whole budget, or what is left of it if that is less."""
    most_iterations: float = math.inf


Stages = Generator[Stage, None, None]


class Staged(Search):
    """Subclasses yield their stages, and can look at each one's result before they go on."""

    def __init__(self, first: Candidate) -> None:
        self.best = first
        self.fraction = 0.0
        """How much of the budget was spent when the last stage ended."""
        self._stages = self.stages()
        self._stage: Stage | None = None
        self._seen: Candidate | None = None
        self._length = self._end = 0.0
        self._done = 0

    def stages(self) -> Stages:
        raise NotImplementedError

    def take(self, candidate: Candidate) -> None:
        """Hear of a stage's best plan."""
        self.offer(candidate)

    def is_settled(self) -> bool:
        """Whether the stage under way has nothing more to find."""
        return False

    def advance(self, turn: Slice) -> None:
        counts = turn.iterations_left is not None
        now = self.iterations if counts else search_time()
        left = turn.seconds_left if turn.iterations_left is None else turn.iterations_left
        if self._stage is None:
            self.fraction = turn.fraction
            self._stage = next(self._stages, None)
            if self._stage is None:
                self.finished = True
                return
            self._length = left * min(1.0, self._stage.share / max(1 - turn.fraction, 1e-9))
            if counts:
                self._length = max(1, round(min(self._length, self._stage.most_iterations)))
            self._end, self._done = now + self._length, 0
        stage, left = self._stage, min(left, self._end - now)
        fraction = min(1.0, 1 - left / max(self._length, 1e-9))
        before = stage.search.iterations
        if counts or stage.most_iterations < math.inf:
            steps = int(left if counts else stage.most_iterations - self._done)
            own = Slice(turn.ends_at, fraction, turn.seconds_left, steps, turn.stall_limit)
        else:
            own = Slice(min(turn.ends_at, self._end), fraction, left, None, turn.stall_limit)
        stage.search.advance(own)
        self.iterations += stage.search.iterations - before
        self._done += stage.search.iterations - before
        if stage.search.best is not None and stage.search.best is not self._seen:
            self._seen = stage.search.best
            self.take(self._seen)
        is_over = (self.iterations if counts else search_time()) >= self._end
        if (
            is_over
            or stage.search.finished
            or self._done >= stage.most_iterations
            or self.is_settled()
        ):
            self._stage = None

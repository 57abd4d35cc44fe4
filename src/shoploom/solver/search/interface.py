"""The shape that every algorithm has, so that limits, progress and threads are written once."""

import math
from abc import ABC, abstractmethod
from collections.abc import Generator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from shoploom.schemas.request import Uncertainty
from shoploom.solver.compiled.metrics import MAKESPAN, METRIC_COUNT, OVERDUE
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Reals
from shoploom.solver.runtime.jit import search_time
from shoploom.solver.runtime.threads import ThreadTeam
from shoploom.solver.timing.plan import Candidate


@dataclass(frozen=True)
class Context:
    """What an algorithm starts from."""

    data: ProblemData
    options: Any
    """An instance of the algorithm's options model."""
    team: ThreadTeam
    seed: int
    first: Candidate
    """A valid plan, built greedily."""
    given: tuple[Candidate, ...] = ()
    """Valid plans to go on from: the user's, or those of a checkpoint."""
    front_metrics: tuple[int, ...] = ()
    """The metrics to trade off, as indexes; empty unless a front is asked for."""
    uncertainty: Uncertainty | None = None
    """Set only if the expected objective is to be minimised."""
    bounds: Reals = field(default_factory=lambda: np.zeros(METRIC_COUNT))
    """For each metric, a value that no plan can beat."""

    @property
    def lower_bound(self) -> float:
        """Of the objective."""
        return float(self.data.goal.weights @ self.bounds)

    def is_optimal(self, candidate: Candidate) -> bool:
        """Whether it is proven so in all but the makespan, which settles the last ties."""
        penalty = self.data.goal.overdue_price * self.bounds[OVERDUE]
        is_least = meets(candidate.score, self.lower_bound + penalty)
        return is_least and meets_the_rest(candidate, self.bounds)

    def is_unbeatable(self, candidate: Candidate) -> bool:
        return self.is_optimal(candidate) and meets(
            candidate.metrics[MAKESPAN], self.bounds[MAKESPAN]
        )


@dataclass(frozen=True)
class Slice:
    """About 50 ms of search.

    Under an iteration budget, results must not depend on where slices end, or on the clock.
    """

    ends_at: float
    """On the clock of `search_time`."""
    fraction: float
    """How much of the budget is spent."""
    seconds_left: float
    iterations_left: int | None
    stall_limit: float = math.inf
    """Seconds without improvement after which the solve ends."""

    def is_over(self) -> bool:
        return search_time() >= self.ends_at


class Search(ABC):
    best: Candidate | None = None
    """The best valid plan so far, or None. Its score is the expected one under uncertainty."""
    iterations = 0
    finished = False
    """Set when the algorithm has no more to do."""

    is_resumable = False
    """Whether it takes no notice of the budget, and so can be set aside and taken up again."""

    @abstractmethod
    def advance(self, turn: Slice) -> None:
        """Search until the slice is over, or its iterations are used, or the search is finished."""

    def fraction_done(self) -> float:
        """How near the algorithm is to finishing by itself."""
        return 0.0

    def front(self) -> list[Candidate]:
        """The valid plans found that no other dominates, where a front is asked for."""
        return []

    def offer(self, candidate: Candidate) -> None:
        if candidate.is_valid and (self.best is None or candidate.rank < self.best.rank):
            self.best = candidate


def meets(value: float, bound: float) -> bool:
    """Whether a value is down to its lower bound, rounding aside."""
    return value <= bound + 1e-12 * abs(bound)


def meets_the_rest(candidate: Candidate, bounds: Reals) -> bool:
    """Whether what ranks before the objective, and the objectives after it, are at their bounds."""
    return all(map(meets, candidate.metrics[OVERDUE:], bounds[OVERDUE:]))


@dataclass
class Stage:
    search: Search
    share: float
    """Of the whole budget, or what is left of it if that is less."""
    most_iterations: float = math.inf


Stages = Generator[Stage, None, None]


class Staged(Search):
    """A search made of other searches, one after another, each with a share of the budget.

    Subclasses yield their stages, and can look at each one's result before they go on.
    """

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

"""A large shop: tabu search on one window of time after another.

Outside its window a search treats the plan as fixed, so a step costs the window's size rather
than the shop's. Threads take windows far apart, and their results are joined if that pays.
"""

import numpy as np

from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.interface import Context, Search, Slice
from shoploom.solver.search.population.improver import Pace
from shoploom.solver.search.tabu.improver import TabuImprover
from shoploom.solver.search.tabu.loading import Sequence, plan_of, sequence_of
from shoploom.solver.search.tabu.network import Network
from shoploom.solver.timing.plan import Candidate, assess

LARGE = 3000
"""The number of operations from which windows do better than a population."""
_WIDTH = 1500
_SWEEPS = 200
"""How often the budget should take the windows over the whole plan."""
_FEWEST_STEPS, _MOST_STEPS = 500, 50_000


class WindowSearch(Search):
    def __init__(self, context: Context, network: Network, start: Candidate) -> None:
        self.team, self.network, self.best = context.team, network, start
        self.random = np.random.default_rng(context.seed % 2**64)
        threads = range(context.team.size)
        self.improvers = [TabuImprover(network, new_rng(context.seed, n)) for n in threads]
        self.timing = self.improvers[0].timing
        self.pace = Pace(2e8 / _WIDTH / (len(network.modes) / network.count))
        self.windows: list[tuple[int, int]] = []
        self.steps_to_go = 0
        self.current = sequence_of(network, start.plan, self.timing)
        self.standing = self.offered = self._load(self.current)

    def advance(self, turn: Slice) -> None:
        taken = self.pace.run(turn, self._work)
        self.iterations += taken
        if self.windows and (turn.iterations_left == taken or turn.seconds_left < 0.1):
            self._join_windows()
        # Timing a plan costs as much as hundreds of steps, so it is done once a slice at most.
        if self.standing < self.offered:
            self.offered = self.standing
            self.offer(assess(self.network.data, plan_of(self.network, self.current), self.timing))

    def _work(self, wanted: int, steps_left: float) -> int:
        if not self.windows:
            self._open_windows(self.iterations + steps_left)
        steps = min(self.steps_to_go, wanted)
        self.team.run(lambda thread: self.improvers[thread].advance(steps, steps))
        self.steps_to_go -= steps
        if self.steps_to_go == 0:
            self._join_windows()
        return steps

    def _open_windows(self, budget: float) -> None:
        count, threads = self.network.count, self.team.size
        width = min(int(_WIDTH * self.random.uniform(0.5, 1.5)), count // threads)
        # Windows hang over both ends, or the first and last operations would seldom be in one.
        spacing = (count + width) // threads
        offset = int(self.random.integers(spacing)) - width
        firsts = [offset + thread * spacing for thread in range(threads)]
        self.windows = [(max(0, first), min(count, max(first + width, 1))) for first in firsts]
        steps = budget * threads * _WIDTH / count / _SWEEPS
        self.steps_to_go = int(min(max(steps, _FEWEST_STEPS), _MOST_STEPS))
        for improver, window in zip(self.improvers, self.windows, strict=True):
            improver.restart(*window, 2**40, improver.random_style(self.random))

    def _join_windows(self) -> None:
        found = [improver.best_sequence() for improver in self.improvers]
        joined = Sequence(found[0].order.copy(), found[0].modes.copy())
        for sequence, (first, end) in zip(found, self.windows, strict=True):
            tasks = joined.order[first:end] = sequence.order[first:end]
            joined.modes[tasks] = sequence.modes[tasks]
        self.windows = []
        # Two windows may have used up the same slack.
        for sequence in (joined, found[self.random.integers(len(found))]):
            standing = self._load(sequence)
            if standing <= self.standing:
                self.current, self.standing = sequence, standing
                return
        self.standing = self._load(self.current)

    def _load(self, sequence: Sequence) -> tuple[int, int]:
        return self.team.run(lambda thread: self.improvers[thread].load(sequence, forgives=True))[0]

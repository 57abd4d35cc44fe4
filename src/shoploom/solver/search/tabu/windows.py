"""Makespan in a large shop: tabu search on one window of time after another.

Outside its window a search treats the plan as fixed, so a step costs the window's size rather
than the shop's. Threads take windows far apart, and their results are joined if that pays.
"""

import numpy as np

from shoploom.solver.runtime.jit import search_time
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.interface import Context, Search, Slice
from shoploom.solver.search.population.improver import Pace
from shoploom.solver.search.tabu.improver import TabuImprover
from shoploom.solver.search.tabu.loading import Sequence, plan_of, sequence_of
from shoploom.solver.search.tabu.network import Network
from shoploom.solver.timing.plan import Candidate, assess

LARGE = 3000
WIDTH, EFFORT = 1500, 1.0


class WindowSearch(Search):
    def __init__(self, context: Context, network: Network, start: Candidate) -> None:
        self.data, self.team, self.network = context.data, context.team, network
        self.best = self.current = start
        self.random = np.random.default_rng(context.seed % 2**64)
        threads = range(context.team.size)
        self.improvers = [TabuImprover(network, new_rng(context.seed, n)) for n in threads]
        self.timing = self.improvers[0].timing
        self.pace = Pace(2e8 / WIDTH / (len(self.data.options) / len(self.data.ops)))
        self.windows: list[tuple[int, int]] = []
        self.steps_to_go = 0

    def advance(self, turn: Slice) -> None:
        began = search_time()
        if not self.windows:
            self._open_windows(self.iterations + self.pace.steps_left(turn))
        steps = min(self.steps_to_go, self.pace.stride(turn) or 2 * self.pace.steps_within(1.0))
        self.team.run(lambda thread: self.improvers[thread].advance(steps, steps))
        self.iterations += steps
        self.steps_to_go -= steps
        is_last = turn.iterations_left == steps or turn.seconds_left < 0.1
        if self.steps_to_go == 0 or is_last:
            self._join_windows()
        self.pace.measure(steps, search_time() - began)

    def _open_windows(self, budget: float) -> None:
        base = sequence_of(self.network, self.current.plan, self.timing)
        count, threads = len(base.order), self.team.size
        width = min(int(WIDTH * self.random.uniform(0.5, 1.5)), count // threads)
        # Windows hang over both ends, or the first and last operations would seldom be in one.
        spacing = (count + width) // threads
        offset = int(self.random.integers(spacing)) - width
        firsts = [offset + thread * spacing for thread in range(threads)]
        self.windows = [(max(0, first), min(count, max(first + width, 1))) for first in firsts]
        self.steps_to_go = int(
            min(max(EFFORT * budget * threads * WIDTH / count / 200, 500), 50_000)
        )
        for improver in self.improvers:
            improver.patience, improver.style = 2**40, improver.random_style(self.random)
        self.team.run(
            lambda thread: self.improvers[thread].begin_window(base, *self.windows[thread], True)
        )

    def _join_windows(self) -> None:
        found = [improver.best_sequence() for improver in self.improvers]
        joined = Sequence(found[0].order.copy(), found[0].modes.copy())
        for sequence, (first, end) in zip(found, self.windows, strict=True):
            tasks = joined.order[first:end] = sequence.order[first:end]
            joined.modes[tasks] = sequence.modes[tasks]
        tried = [joined, *found] if len(found) > 1 else found
        timed = [assess(self.data, plan_of(self.network, each), self.timing) for each in tried]
        self.current = min([*timed, self.current], key=lambda candidate: candidate.rank)
        self.offer(self.current)
        self.windows = []

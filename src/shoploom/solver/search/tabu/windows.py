"""Makespan in a large shop: tabu search on one window of time after another.

Outside its window a search treats the plan as fixed, so a step costs the window's size rather
than the shop's. Threads take windows far apart, and their results are joined if that pays.
"""

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.jit import search_time
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.interface import Context, Search, Slice
from shoploom.solver.search.population.improver import Pace
from shoploom.solver.search.tabu.improver import TabuImprover
from shoploom.solver.timing.plan import Candidate, Plan, assess
from shoploom.solver.timing.state import new_timing

LARGE = 3000
WIDTH, EFFORT = 1500, 1.0


def is_large(data: ProblemData) -> bool:
    return len(data.ops) >= LARGE


class WindowSearch(Search):
    def __init__(self, context: Context, start: Candidate) -> None:
        self.data, self.team = context.data, context.team
        self.best = self.current = start
        self.timing = new_timing(self.data)
        self.random = np.random.default_rng(context.seed % 2**64)
        threads = range(context.team.size)
        self.improvers = [TabuImprover(self.data, new_rng(context.seed, n)) for n in threads]
        self.pace = Pace(2e8 / WIDTH / (len(self.data.options) / len(self.data.ops)))
        self.windows: list[tuple[int, int]] = []
        self.base = start.plan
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
        self.base = self._in_time_order(self.current.plan)
        count, threads = len(self.base.order), self.team.size
        width = min(int(WIDTH * self.random.uniform(0.5, 1.5)), count // threads)
        # Windows hang over both ends, or the first and last operations would seldom be in one.
        spacing = (count + width) // threads
        offset = int(self.random.integers(spacing)) - width
        firsts = [offset + thread * spacing for thread in range(threads)]
        self.windows = [(max(0, first), min(count, max(first + width, 1))) for first in firsts]
        self.steps_to_go = int(
            min(max(EFFORT * budget * threads * WIDTH / count / 200, 500), 50_000)
        )
        styles = [improver.random_style(self.random) for improver in self.improvers]
        self.team.run(
            lambda thread: self.improvers[thread].begin_window(
                self.base, 2**40, styles[thread], *self.windows[thread]
            )
        )

    def _in_time_order(self, plan: Plan) -> Plan:
        assess(self.data, plan, self.timing)
        slots = self.timing.slots[plan.order]
        by_time = np.argsort(slots["start"] + slots["end"], kind="stable")
        return Plan(plan.order[by_time], plan.choice)

    def _join_windows(self) -> None:
        joined = self.base.copy()
        plans = [improver.best() for improver in self.improvers]
        for plan, (first, end) in zip(plans, self.windows, strict=True):
            ops = joined.order[first:end] = plan.order[first:end]
            joined.choice[ops] = plan.choice[ops]
        found = [assess(self.data, plan, self.timing) for plan in (joined, *plans)]
        self.current = min([*found, self.current], key=lambda candidate: candidate.rank)
        self.offer(self.current)
        self.windows = []

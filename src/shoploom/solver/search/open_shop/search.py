"""Rollouts on every thread, which share only the makespan to beat."""

import numpy as np

from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.solver.compiled.metrics import MAKESPAN
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.interface import Context, Search, Slice
from shoploom.solver.search.open_shop.rollouts import new_rollouts, roll_out
from shoploom.solver.search.population.improver import Pace
from shoploom.solver.timing.plan import Candidate, Plan, assess


def looks(data: ProblemData) -> float:
    """About how many candidates one rollout weighs."""
    lanes = min(len(data.machines), len(data.jobs))
    return len(data.ops) * (lanes + len(data.ops) / lanes)


class RolloutSearch(Search):
    is_resumable = True

    def __init__(self, context: Context, start: Candidate) -> None:
        self.data, self.team, self.best = context.data, context.team, start
        makespan = round(start.metrics[MAKESPAN] * TICKS_PER_UNIT)
        threads = range(context.team.size)
        self.threads = [
            new_rollouts(self.data, makespan, new_rng(context.seed, n)) for n in threads
        ]
        self.paces = [Pace(2e8 / looks(self.data)) for _ in threads]

    def advance(self, turn: Slice) -> None:
        self.iterations += max(self.team.run(lambda thread: self._fill(turn, thread)))
        to_beat = min(rollouts.status[0]["best_makespan"] for rollouts in self.threads)
        choice = np.ascontiguousarray(self.data.ops["first_option"])
        for rollouts in self.threads:
            status = rollouts.status[0]
            if status["has_improved"]:
                self.offer(assess(self.data, Plan(rollouts.best_order, choice)))
            if status["best_makespan"] > to_beat:
                status["best_makespan"], status["depth"] = to_beat, 0
            status["has_improved"] = False

    def _fill(self, turn: Slice, thread: int) -> int:
        def work(attempts: int, _: float) -> int:
            roll_out(self.threads[thread], attempts)
            return attempts

        return self.paces[thread].run(turn, work)

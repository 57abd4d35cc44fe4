"""Tabu search as an episode of the memetic search."""

import math

import numpy as np

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.search.population.improver import Regimen, Style
from shoploom.solver.search.tabu.descent import begin, descend
from shoploom.solver.search.tabu.graph import LONGEST
from shoploom.solver.search.tabu.state import new_tabu
from shoploom.solver.timing.plan import Plan

_ARC_TENURES = (3, 5, 8)
_OPTION_TENURES = (2, 4, 8, 16)
_WORK_BIASES = (0, 1, 3, 8)
"""In eighths: how much of the work that a move adds counts against it, beyond its estimate."""


def ticks_per_step(data: ProblemData) -> int:
    """The shop's grain, or a multiple of it if the worst plan would not fit 32 bits."""
    gap = data.kinds["setup"].max() + 2 * data.pairs["duration"].max() + data.default_transport
    work = np.maximum.reduceat(data.options["work"], data.ops["first_option"])
    begins = [data.jobs["ready_at"], data.jobs["leaves_at"], data.machines["free_at"]]
    begins.append(data.stretches["start"][data.stretches["start"] < NEVER])
    worst = float((work + data.ops["wait_after"] + gap).sum(dtype=np.float64))
    grain = data.grain
    return grain * max(1, math.ceil((worst + np.concatenate(begins).max()) / grain / LONGEST))


class TabuImprover:
    wants_random_starts = True

    def __init__(self, data: ProblemData, rng: Rng) -> None:
        self.data, self.tabu = data, new_tabu(data, ticks_per_step(data), rng)
        self.status = self.tabu.status[0]
        self.steps_per_second = 2e8 / (len(data.options) + 100)
        self.patience = self.reported = 0

    def regimen(self, steps: float, threads: int) -> Regimen:
        # A longer budget goes into a larger pool and longer episodes alike.
        richness = steps * threads / len(self.data.ops)
        size = min(60, max(2, round(richness**0.5 / 12)))
        return Regimen(size, int(max(200, min(steps * threads / (100 * size), 200_000))))

    def random_style(self, random: np.random.Generator) -> Style:
        choices = (_ARC_TENURES, _OPTION_TENURES, _WORK_BIASES)
        return tuple(values[random.integers(len(values))] for values in choices)

    def begin(self, plan: Plan, effort: int, style: Style, is_child: bool) -> None:
        self.begin_window(plan, effort, style, 0, len(plan.order))

    def begin_window(self, plan: Plan, effort: int, style: Style, first: int, end: int) -> None:
        self.patience, self.reported = effort, 0
        self.status["arc_tenure"], self.status["option_tenure"], self.status["work_bias"] = style
        begin(self.data, self.tabu, plan, first, end)

    def advance(self, steps: int, steps_left: float) -> int:
        return descend(self.data, self.tabu, steps, self.patience)

    def is_done(self) -> bool:
        return bool(self.status["step"] - self.status["improved_at"] >= self.patience)

    def best(self) -> Plan:
        return self.tabu.best

    def has_improved(self) -> bool:
        reported, self.reported = self.reported, self.status["best"]
        return bool(reported != self.reported)

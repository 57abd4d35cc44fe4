"""Tabu search as an episode of the memetic search."""

import math

import numpy as np

from shoploom.solver.evolution.improver import Regimen, Style
from shoploom.solver.plan import Plan
from shoploom.solver.rng import Rng
from shoploom.solver.shop.grain import time_grain
from shoploom.solver.shop.model import NEVER, Shop
from shoploom.solver.shop.traits import is_a_graph, minimises_makespan
from shoploom.solver.tabu.descent import begin, descend
from shoploom.solver.tabu.graph import LONGEST
from shoploom.solver.tabu.state import new_tabu

_ARC_TENURES = (3, 5, 8)
_OPTION_TENURES = (2, 4, 8, 16)
_WORK_BIASES = (0, 1, 3, 8)
"""In eighths: how much of the work that a move adds counts against it, beyond its estimate."""


def suits_tabu(shop: Shop) -> bool:
    return minimises_makespan(shop) and is_a_graph(shop)


def ticks_per_step(shop: Shop) -> int:
    """The shop's grain, or a multiple of it if the worst plan would not fit 32 bits."""
    gap = shop.kinds["setup"].max() + 2 * shop.pairs["duration"].max() + shop.default_transport
    work = np.maximum.reduceat(shop.options["work"], shop.ops["first_option"])
    begins = [shop.jobs["ready_at"], shop.jobs["leaves_at"], shop.machines["free_at"]]
    begins.append(shop.stretches["start"][shop.stretches["start"] < NEVER])
    worst = float((work + shop.ops["wait_after"] + gap).sum(dtype=np.float64))
    grain = time_grain(shop)
    return grain * max(1, math.ceil((worst + np.concatenate(begins).max()) / grain / LONGEST))


class TabuImprover:
    wants_random_starts = True

    def __init__(self, shop: Shop, rng: Rng) -> None:
        self.shop, self.tabu = shop, new_tabu(shop, ticks_per_step(shop), rng)
        self.gauge = self.tabu.gauge[0]
        self.steps_per_second = 2e8 / (len(shop.options) + 100)
        self.patience = self.reported = 0

    def regimen(self, steps: float, threads: int) -> Regimen:
        # A longer budget goes into a larger pool and longer episodes alike.
        richness = steps * threads / len(self.shop.ops)
        size = min(60, max(2, round(richness**0.5 / 12)))
        return Regimen(size, int(max(200, min(steps * threads / (100 * size), 200_000))))

    def random_style(self, random: np.random.Generator) -> Style:
        choices = (_ARC_TENURES, _OPTION_TENURES, _WORK_BIASES)
        return tuple(values[random.integers(len(values))] for values in choices)

    def begin(self, plan: Plan, effort: int, style: Style, is_child: bool) -> None:
        self.begin_window(plan, effort, style, 0, len(plan.order))

    def begin_window(self, plan: Plan, effort: int, style: Style, first: int, end: int) -> None:
        self.patience, self.reported = effort, 0
        self.gauge["arc_tenure"], self.gauge["option_tenure"], self.gauge["work_bias"] = style
        begin(self.shop, self.tabu, plan, first, end)

    def advance(self, steps: int, steps_left: float) -> int:
        return descend(self.shop, self.tabu, steps, self.patience)

    def is_done(self) -> bool:
        return bool(self.gauge["step"] - self.gauge["improved_at"] >= self.patience)

    def best(self) -> Plan:
        return self.tabu.best

    def has_improved(self) -> bool:
        reported, self.reported = self.reported, self.gauge["best"]
        return bool(reported != self.reported)

"""Tabu search as an episode of the memetic search."""

import numpy as np

from shoploom.solver.runtime.rng import Rng
from shoploom.solver.search.population.improver import Regimen, Style
from shoploom.solver.search.tabu.critical import list_exits
from shoploom.solver.search.tabu.descent import UNSEEN, descend
from shoploom.solver.search.tabu.horizon import FAR
from shoploom.solver.search.tabu.loading import Sequence, load, plan_of, sequence_of
from shoploom.solver.search.tabu.network import Network
from shoploom.solver.search.tabu.state import new_tabu
from shoploom.solver.timing.plan import Plan
from shoploom.solver.timing.state import new_timing

_ARC_TENURES = (3, 5, 8)
_MODE_TENURES = (2, 4, 8, 16)
_WORK_BIASES = (0, 1, 3, 8)
"""In eighths: how much of the work that a move adds counts against it, beyond its estimate."""


class TabuImprover:
    wants_random_starts = True

    def __init__(self, network: Network, rng: Rng) -> None:
        self.network, self.tabu = network, new_tabu(network, rng)
        self.timing, self.status = new_timing(network.data), self.tabu.status[0]
        self.steps_per_second = 2e8 / (len(network.modes) + 100)
        self.patience = self.reported = 0
        self.style: Style = ()

    def regimen(self, steps: float, threads: int) -> Regimen:
        # A longer budget goes into a larger pool and longer episodes alike.
        richness = steps * threads / self.network.count
        size = min(60, max(2, round(richness**0.5 / 12)))
        return Regimen(size, int(max(200, min(steps * threads / (100 * size), 200_000))))

    def random_style(self, random: np.random.Generator) -> Style:
        choices = (_ARC_TENURES, _MODE_TENURES, _WORK_BIASES)
        return tuple(values[random.integers(len(values))] for values in choices)

    def begin(self, plan: Plan, effort: int, style: Style, is_child: bool) -> None:
        self.patience, self.style = effort, style
        self.begin_window(
            sequence_of(self.network, plan, self.timing), 0, self.network.count, False
        )

    def begin_window(self, sequence: Sequence, first: int, end: int, forgives: bool) -> None:
        """Start afresh, to move what is between two positions."""
        tabu, status, self.reported = self.tabu, self.status, 0
        load(self.network, tabu.graph, sequence, self.timing, forgives)
        tabu.best["task"], tabu.best["mode"] = sequence.order, sequence.modes[sequence.order]
        tabu.pair_banned_until[:] = tabu.mode_banned_until[:] = tabu.best["start"] = 0
        status["arc_tenure"], status["mode_tenure"], status["work_bias"] = self.style
        status["step"] = status["improved_at"] = 0
        status["best"], status["first"], status["end"] = UNSEEN, first, end
        list_exits(tabu)

    def advance(self, steps: int, steps_left: float) -> int:
        taken = descend(self.tabu, steps, self.patience)
        if self.is_done() and self.tabu.graph.horizon[0] == FAR:
            # Some deadline stays missed. The objective still counts among plans that are no later.
            self.begin_window(self.best_sequence(), 0, self.network.count, True)
        return taken

    def is_done(self) -> bool:
        return bool(self.status["step"] - self.status["improved_at"] >= self.patience)

    def best(self) -> Plan:
        return plan_of(self.network, self.best_sequence())

    def best_sequence(self) -> Sequence:
        kept, window = self.tabu.best, slice(self.status["first"], self.status["end"])
        order, modes = kept["task"].copy(), np.empty(len(kept), np.int32)
        modes[order] = kept["mode"]
        # The placement rule hands out shared capacity and material in the order of the plan.
        order[window] = order[window][np.argsort(kept["start"][window], kind="stable")]
        return Sequence(order, modes)

    def has_improved(self) -> bool:
        reported, self.reported = self.reported, self.status["best"]
        return bool(reported != self.reported)

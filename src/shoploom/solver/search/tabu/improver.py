"""Tabu search as an episode of the memetic search."""

import math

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
_OUTCLASSED = 0.04
"""A share of the first plan's makespan. Another search may hand over one that is out of reach."""


class TabuImprover:
    def __init__(self, network: Network, rng: Rng) -> None:
        self.network, self.tabu = network, new_tabu(network, rng)
        self.timing, self.status = new_timing(network.data), self.tabu.status[0]
        self.steps_per_second = 2e8 / (len(network.modes) + 100)
        self.patience = self.reported = 0
        self.style: Style = ()
        self.wants_random_starts, self.is_child = True, False
        self.worth_breeding = 0.0
        """The length that an episode from a random start must reach, or no more of them follow."""

    def regimen(self, steps: float, threads: int) -> Regimen:
        # A longer budget goes into a larger pool and longer episodes alike.
        richness = steps * threads / self.network.count
        size = min(60, max(2, round(richness**0.5 / 12)))
        return Regimen(size, int(max(200, min(steps * threads / (100 * size), 200_000))))

    def random_style(self, random: np.random.Generator) -> Style:
        choices = (_ARC_TENURES, _MODE_TENURES, _WORK_BIASES)
        return tuple(values[random.integers(len(values))] for values in choices)

    def begin(self, plan: Plan, effort: int, style: Style, is_child: bool) -> None:
        overdue, length = self.load(sequence_of(self.network, plan, self.timing), forgives=False)
        if not self.worth_breeding:
            margin = _OUTCLASSED * self.tabu.graph.nodes["end"].max()
            self.worth_breeding = math.inf if overdue else length + margin
        self.is_child = is_child
        self.restart(0, self.network.count, effort, style)

    def load(self, sequence: Sequence, *, forgives: bool) -> tuple[int, int]:
        """Gives the time past deadlines and the length, in steps. `restart` must follow."""
        return load(self.network, self.tabu.graph, sequence, self.timing, forgives)

    def restart(self, first: int, end: int, patience: int, style: Style) -> None:
        """Forget all but the graph, and move only what is between two positions of its order."""
        tabu, status, order = self.tabu, self.status, self.tabu.graph.order
        self.patience, self.style, self.reported = patience, style, 0
        tabu.best["task"], tabu.best["mode"] = order, tabu.graph.seats["mode"][order]
        tabu.pair_banned_until[:] = tabu.mode_banned_until[:] = tabu.best["start"] = 0
        status["arc_tenure"], status["mode_tenure"], status["work_bias"] = style
        status["step"] = status["improved_at"] = 0
        status["best"], status["first"], status["end"] = UNSEEN, first, end
        list_exits(tabu)

    def advance(self, steps: int, steps_left: float) -> int:
        taken = descend(self.tabu, steps, self.patience)
        if self.is_done() and self.tabu.graph.horizon[0] == FAR:
            # Some deadline stays missed. The objective still counts among plans that are no later.
            self.load(self.best_sequence(), forgives=True)
            self.restart(0, self.network.count, self.patience, self.style)
        if self.is_done() and not self.is_child and self.status["best"] > self.worth_breeding:
            self.wants_random_starts = False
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

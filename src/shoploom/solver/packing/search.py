"""Rollouts on every thread, which share only the makespan to beat."""

import numpy as np

from shoploom.schemas.floor.model import TICKS_PER_UNIT
from shoploom.solver.evolution.improver import Pace
from shoploom.solver.objective import MAKESPAN
from shoploom.solver.packing.rollouts import new_packing, roll_out
from shoploom.solver.plan import Candidate, Plan, assess
from shoploom.solver.rng import new_rng
from shoploom.solver.search import Context, Search, Slice
from shoploom.solver.shop.model import Shop
from shoploom.solver.shop.traits import has_assemblies, has_changeovers

_MOST_LOOKS = 10_000_000


def suits_packing(shop: Shop) -> bool:
    """Whether the shop is the textbook's open shop, and one rollout is quick."""
    return bool(
        shop.jobs["is_open"].all()
        and len(shop.options) == len(shop.ops)
        and not (len(shop.stretches) or len(shop.pins) or len(shop.resources))
        and not (has_assemblies(shop) or has_changeovers(shop) or shop.ops["wait_after"].any())
        and _looks(shop) <= _MOST_LOOKS
    )


def _looks(shop: Shop) -> float:
    """About how many candidates one rollout weighs."""
    lanes = min(len(shop.machines), len(shop.jobs))
    return len(shop.ops) * (lanes + len(shop.ops) / lanes)


class PackingSearch(Search):
    def __init__(self, context: Context, start: Candidate) -> None:
        self.shop, self.crew, self.best = context.shop, context.crew, start
        makespan = round(start.metrics[MAKESPAN] * TICKS_PER_UNIT)
        threads = range(context.crew.size)
        self.packings = [
            new_packing(self.shop, makespan, new_rng(context.seed, n)) for n in threads
        ]
        self.paces = [Pace(2e8 / _looks(self.shop)) for _ in threads]

    def advance(self, turn: Slice) -> None:
        self.iterations += max(self.crew.run(lambda thread: self._fill(turn, thread)))
        to_beat = min(packing.gauge[0]["best_makespan"] for packing in self.packings)
        choice = np.ascontiguousarray(self.shop.ops["first_option"])
        for packing in self.packings:
            gauge = packing.gauge[0]
            if gauge["has_improved"]:
                self.offer(assess(self.shop, Plan(packing.best_order, choice)))
            if gauge["best_makespan"] > to_beat:
                gauge["best_makespan"], gauge["depth"] = to_beat, 0
            gauge["has_improved"] = False

    def _fill(self, turn: Slice, thread: int) -> int:
        def work(attempts: int, _: float) -> int:
            roll_out(self.packings[thread], attempts)
            return attempts

        return self.paces[thread].run(turn, work)

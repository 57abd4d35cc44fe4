"""Annealing on whole jobs, with the plan built anew and justified after each move.

In a dense plan, moving one operation delays everything behind it, so jobs keep their order for
good. Here the plan is built again with every hole open to filling, on cheap times of its own.
"""

import math

import numpy as np

from shoploom.solver.compiled.features import Feature
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.state import new_timing
from shoploom.solver.construct.serial import new_frontier, sort_by_rank
from shoploom.solver.runtime.rng import Rng, new_rng
from shoploom.solver.search import sliding_window
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.search.justification.shop import FORWARD, Shop, new_shop
from shoploom.solver.search.justification.state import new_scheme
from shoploom.solver.search.justification.tuning import TUNING
from shoploom.solver.search.justification.walk import anneal
from shoploom.solver.search.population import Cooling, Improver, Memetic, Regimen, Style, Tandem
from shoploom.solver.search.sliding_window import SweepImprover
from shoploom.solver.timing.plan import Candidate, Plan, new_plan, time_plan
from shoploom.solver.timing.prices import prices_of, typical_change, typical_work

SUPPORTS = (
    Feature.MACHINE_CHOICE
    | Feature.SETUPS
    | Feature.SETUP_COSTS
    | Feature.TRANSPORT
    | Feature.LAGS
    | Feature.CALENDARS
    | Feature.LINKS
    | Feature.EARLIEST_STARTS
    | Feature.OVERLAP
    | Feature.TOOLS
    | Feature.PEOPLE
    | Feature.UNLIMITED_MACHINES
    | Feature.MATERIAL
    | Feature.RESERVATIONS
    | Feature.AWAITED_PINS
    | Feature.DEADLINES
    | Feature.CHANGE_PRICES
)


def suits(data: ProblemData) -> bool:
    return 1 < len(data.ops) <= TUNING.most_operations and not sliding_window.suits(data)


def start(context: Context, first: Candidate) -> Search:
    data, shop = context.data, new_shop(context.data)
    can_sweep = sliding_window.can_price(data)

    def improver_for(thread: int) -> Improver:
        rng = new_rng(context.seed, thread)
        coarse = JustifyingImprover(data, shop, rng)
        return Tandem(coarse, SweepImprover(data, rng)) if can_sweep else coarse

    return Memetic(context, first, improver_for)


class JustifyingImprover(Cooling):
    """Annealing with justification as an episode of the memetic search."""

    def __init__(self, data: ProblemData, shop: Shop, rng: Rng) -> None:
        self.data, self.shop, self.prices = data, shop, prices_of(data)
        members = min(TUNING.most_members, TUNING.most_items // len(data.ops))
        self.scheme, self.timing = new_scheme(data, shop, members, rng), new_timing(data)
        self.frontier, self.status = new_frontier(data), self.scheme.status[0]
        self.scale = typical_change(data) or 1.0
        self.steps_per_second = 4e7 / (len(data.ops) + 50) / (4 - 3 * shop.modes["is_plain"].mean())
        peak = (self.prices.makespan + self.prices.max_tardiness) * typical_work(data)
        self.manner = (
            TUNING.for_makespan if peak > TUNING.least_peak_share * self.scale else TUNING.for_sums
        )

    def regimen(self, steps: float, threads: int) -> Regimen:
        episode = self.manner.episode
        if self.manner is TUNING.for_sums:
            # Few jobs are soon put in a good order, and then many short coolings find more.
            episode = min(
                episode,
                max(1.0, len(self.data.jobs) / TUNING.few_jobs) ** TUNING.steepness
                * TUNING.shortest,
            )
        length = max(20.0, episode * len(self.data.ops) ** 2)
        return self.divide(steps, threads, length, TUNING.fewest_episodes)

    def begin(self, plan: Plan, effort: int, style: Style, is_child: bool) -> None:
        time_plan(self.data, self.timing, plan)
        slots = self.timing.slots[self.shop.tasks["op"]]
        worthwhile = effort / (self.manner.member_effort * len(slots) ** 2)
        count = int(max(1, min(len(self.scheme.members), worthwhile)))
        items = self.scheme.kept.reshape(len(self.scheme.members), -1)[:count, : len(slots)]
        items["mode"] = slots["option"]
        for name in ("start", "end"):
            items[name] = slots[name] / self.data.grain
        self.scheme.members["score"], self.scheme.members["side"] = math.inf, FORWARD
        status = self.status
        status["member_count"], status["turn"], status["best_score"] = count, 0, math.inf
        self.walk_at(0.0, 1)
        thoroughness = min(1.0, effort / (TUNING.thorough * len(slots) ** 2)) ** 0.5
        hottest = self.manner.warm if is_child else self.manner.hot
        self.heat(effort, hottest, self.manner.cold, thoroughness)

    def walk_at(self, heat: float, steps: int) -> None:
        self.status["temperature"] = self.scale * heat
        anneal(self.data, self.shop, self.scheme, self.prices, self.manner, steps)

    def best(self) -> Plan:
        items, plan = self.scheme.best[self.shop.item_of], new_plan(self.data)
        starts = items["start"] if self.status["best_side"] == FORWARD else -items["end"]
        plan.choice[:] = items["mode"]
        sort_by_rank(self.data, self.frontier, starts.astype(np.float64), plan.order)
        return plan

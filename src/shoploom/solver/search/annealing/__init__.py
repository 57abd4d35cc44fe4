"""Simulated annealing on single operations, with the placement rule itself.

It takes every feature and any objective. A long plan is changed one window at a time: only the
window is timed, and what it does to the rest is priced by shadow prices.
"""

from shoploom.solver.compiled.features import EVERY_FEATURE
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.rng import Rng, new_rng
from shoploom.solver.search.annealing.state import new_walk
from shoploom.solver.search.annealing.walk import anneal, begin
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.search.population import Cooling, Memetic, Regimen, Style
from shoploom.solver.timing.plan import Candidate, Plan, in_time_order, time_plan
from shoploom.solver.timing.prices import Prices, prices_of, typical_change, typical_work

SUPPORTS = EVERY_FEATURE

_MANY_BRIEF_WAITS, _MOST_WITH_GAPS = 0.15, 1000


def suits(data: ProblemData) -> bool:
    return True


def start(context: Context, first: Candidate, heat: float = 1.0) -> Search:
    data, seed = context.data, context.seed
    # Work that is tied by greatest lags can pass other work only by going into a gap.
    has_chains = data.ops["waits_briefly"].mean() > _MANY_BRIEF_WAITS
    fills_gaps = bool(has_chains and len(data.ops) <= _MOST_WITH_GAPS)

    def improver(thread: int) -> AnnealingImprover:
        annealer = AnnealingImprover(data, new_rng(seed, thread), fills_gaps=fills_gaps)
        annealer.scale *= heat
        return annealer

    return Memetic(context, first, improver)


MOVES_PER_STEP = 10
_SLACK = 3.0
"""Of a typical move's price: how much a half-timed move may still be hoped to win back."""
_NEAR_MISS_SHARE = 0.3
_TARDY_SHARE = 0.1
"""These two weigh the hints against the prices that they stand for."""
_FEWEST_EPISODES = 8
_WIDTH, _WIDTH_PER_MACHINE = 40, 5
_WHOLE_WITHIN = 2.0
"""A plan that is at most so many windows long is priced whole."""
_HINGE = 1.5
"""Weighs the risk of a delay that uses up its slack."""
_REACH, _REACH_WITH_CALENDARS = 1.0, 4.0
_SWEEPS, _SWEEPS_WITHOUT_ARCS, _MOST_EFFORT = 4, 80, 150.0
"""Along arcs a window disturbs much that the next must repair, so it pays to stay long in each."""
_HOT, _WARM, _COLD = 2.5, 1.0, 0.1
_IN_WINDOWS = 0.015
"""Of the heat. Shadow prices are only estimates, and their errors are heat enough."""


class AnnealingImprover(Cooling):
    """Annealing as an episode of the memetic search: one cooling, from hot to cold."""

    def __init__(
        self, data: ProblemData, rng: Rng, *, fills_gaps: bool = False, is_exact: bool = False
    ) -> None:
        self.walk = new_walk(data, rng, fills_gaps)
        self.status, self.work = self.walk.status[0], typical_work(data)
        width, count = _WIDTH + _WIDTH_PER_MACHINE * data.site_count, len(data.ops)
        self.is_whole = is_exact or fills_gaps or count <= _WHOLE_WITHIN * width
        self.status["width"] = count if self.is_whole else width
        reach = _REACH_WITH_CALENDARS if len(data.stretches) else _REACH
        self.status["reach"], self.status["hinge"] = reach * self.work, _HINGE
        self.steps_per_second = 3e6 / (self.status["width"] + 10) / (3 if len(data.demands) else 1)
        self.aim(data)

    def aim(self, data: ProblemData, scale: float | None = None) -> None:
        """`scale` is the unit of temperature, if not the price of a typical move."""
        self.data, self.prices = data, prices_of(data)
        self.guide = self.prices
        """The part of the prices that is hinted at."""
        self.scale = scale or typical_change(data) or 1.0
        self.status["slack"] = _SLACK * self.scale

    def regimen(self, steps: float, threads: int) -> Regimen:
        ops = len(self.data.ops)
        return self.divide(steps, threads, max(100.0, ops * ops / 4), _FEWEST_EPISODES)

    def begin(self, plan: Plan, effort: int, style: Style, is_child: bool) -> None:
        if plan.fills_gaps and not self.walk.best.fills_gaps:
            time_plan(self.data, self.walk.timing, plan)
            plan = in_time_order(self.data, self.walk.timing)
        begin(self.data, self.walk, plan)
        count = len(plan.order)
        moves_each = effort * MOVES_PER_STEP / count
        # Windows overlap by half, so a sweep meets each operation twice.
        sweeps = _SWEEPS if len(self.data.arcs) else _SWEEPS_WITHOUT_ARCS
        self.status["effort"] = (
            4.0 if self.is_whole else min(max(0.5, moves_each / 2 / sweeps), _MOST_EFFORT)
        )
        thoroughness = min(1.0, moves_each / min(1000, count)) * (
            1 if self.is_whole else _IN_WINDOWS
        )
        self.heat(effort, (_WARM if is_child else _HOT) * thoroughness, _COLD * thoroughness**0.5)
        anneal(self.data, self.walk, self.prices, 1)

    def walk_at(self, heat: float, steps: int) -> None:
        self.status["temperature"] = self.scale * heat
        self.try_moves(self._hinted(), steps * MOVES_PER_STEP)

    def try_moves(self, prices: Prices, moves: int) -> None:
        anneal(self.data, self.walk, prices, moves)

    def best(self) -> Plan:
        return _without_blanks(self.walk.best)

    def current(self) -> Plan:
        walk = self.walk
        slots = walk.timing.slots[: len(walk.order)]
        inputs = slots["delay_until"].copy(), slots["joins"].copy()
        return _without_blanks(Plan(walk.order, walk.choice, *inputs, walk.best.fills_gaps))

    def _hinted(self) -> Prices:
        if not self.is_whole:
            return self.prices._replace(
                hint_tardiness=_TARDY_SHARE * self.guide.tardy_job / self.work
            )
        prices, status = self.guide, self.status
        return self.prices._replace(
            hint_tardiness=_TARDY_SHARE * prices.tardy_job / self.work,
            hint_overrun=_NEAR_MISS_SHARE * (prices.makespan + prices.idle * self.data.site_count),
            overrun_from=status["best_makespan"] - self.work,
            hint_excess=_NEAR_MISS_SHARE * prices.max_tardiness,
            excess_from=max(0.0, status["max_tardiness"] - self.work),
        )


def _without_blanks(plan: Plan) -> Plan:
    delays, joins = plan.delays, plan.joins
    return plan._replace(
        delays=delays if delays.any() else delays[:0], joins=joins if joins.any() else joins[:0]
    )

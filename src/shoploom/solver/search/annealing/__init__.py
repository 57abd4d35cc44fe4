"""Simulated annealing on single operations, with the placement rule itself.

It takes every feature and any objective. A long plan is changed one window at a time: only the
window is timed, and what it does to the rest is priced by shadow prices.
"""

from shoploom.solver.compiled.features import EVERY_FEATURE
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.rng import Rng, new_rng
from shoploom.solver.search.annealing.state import new_walk
from shoploom.solver.search.annealing.tuning import TUNING
from shoploom.solver.search.annealing.walk import anneal, begin
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.search.population import Cooling, Memetic, Regimen, Style
from shoploom.solver.timing.plan import Candidate, Plan, in_time_order, time_plan
from shoploom.solver.timing.prices import Prices, prices_of, typical_change, typical_work

SUPPORTS = EVERY_FEATURE


def suits(data: ProblemData) -> bool:
    return True


def start(context: Context, first: Candidate, heat: float = 1.0) -> Search:
    data, seed = context.data, context.seed
    # Work that is tied by greatest lags can pass other work only by going into a gap.
    has_chains = data.ops["waits_briefly"].mean() > TUNING.many_brief_waits
    fills_gaps = bool(has_chains and len(data.ops) <= TUNING.most_with_gaps)

    def improver(thread: int) -> AnnealingImprover:
        annealer = AnnealingImprover(data, new_rng(seed, thread), fills_gaps=fills_gaps)
        annealer.scale *= heat
        return annealer

    return Memetic(context, first, improver)


class AnnealingImprover(Cooling):
    """Annealing as an episode of the memetic search: one cooling, from hot to cold."""

    def __init__(
        self, data: ProblemData, rng: Rng, *, fills_gaps: bool = False, is_exact: bool = False
    ) -> None:
        self.walk = new_walk(data, rng, fills_gaps)
        self.status, self.work = self.walk.status[0], typical_work(data)
        width, count = TUNING.width + TUNING.width_per_machine * data.site_count, len(data.ops)
        self.is_whole = is_exact or fills_gaps or count <= TUNING.whole_within * width
        self.status["width"] = count if self.is_whole else width
        reach = TUNING.reach_with_calendars if len(data.stretches) else TUNING.reach
        self.status["reach"], self.status["hinge"] = reach * self.work, TUNING.hinge
        self.steps_per_second = 3e6 / (self.status["width"] + 10) / (3 if len(data.demands) else 1)
        self.aim(data)

    def aim(self, data: ProblemData, scale: float | None = None) -> None:
        """`scale` is the unit of temperature, if not the price of a typical move."""
        self.data, self.prices = data, prices_of(data)
        self.guide = self.prices
        """The part of the prices that is hinted at."""
        self.scale = scale or typical_change(data) or 1.0
        self.status["slack"] = TUNING.slack * self.scale

    def regimen(self, steps: float, threads: int) -> Regimen:
        ops = len(self.data.ops)
        return self.divide(steps, threads, max(100.0, ops * ops / 4), TUNING.fewest_episodes)

    def begin(self, plan: Plan, effort: int, style: Style, is_child: bool) -> None:
        if plan.fills_gaps and not self.walk.best.fills_gaps:
            time_plan(self.data, self.walk.timing, plan)
            plan = in_time_order(self.data, self.walk.timing)
        begin(self.data, self.walk, plan)
        count = len(plan.order)
        moves_each = effort * TUNING.moves_per_step / count
        # Windows overlap by half, so a sweep meets each operation twice.
        sweeps = TUNING.sweeps if len(self.data.arcs) else TUNING.sweeps_without_arcs
        self.status["effort"] = (
            4.0 if self.is_whole else min(max(0.5, moves_each / 2 / sweeps), TUNING.most_effort)
        )
        thoroughness = min(1.0, moves_each / min(1000, count)) * (
            1 if self.is_whole else TUNING.heat_in_windows
        )
        self.heat(effort, TUNING.warm if is_child else TUNING.hot, TUNING.cold, thoroughness)
        anneal(self.data, self.walk, self.prices, 1)

    def walk_at(self, heat: float, steps: int) -> None:
        self.status["temperature"] = self.scale * heat
        self.try_moves(self._hinted(), steps * TUNING.moves_per_step)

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
                hint_tardiness=TUNING.tardy_share * self.guide.tardy_job / self.work
            )
        prices, status = self.guide, self.status
        return self.prices._replace(
            hint_tardiness=TUNING.tardy_share * prices.tardy_job / self.work,
            hint_overrun=TUNING.near_miss_share
            * (prices.makespan + prices.idle * self.data.site_count),
            overrun_from=status["best_makespan"] - self.work,
            hint_excess=TUNING.near_miss_share * prices.max_tardiness,
            excess_from=max(0.0, status["max_tardiness"] - self.work),
        )


def _without_blanks(plan: Plan) -> Plan:
    delays, joins = plan.delays, plan.joins
    return plan._replace(
        delays=delays if delays.any() else delays[:0], joins=joins if joins.any() else joins[:0]
    )

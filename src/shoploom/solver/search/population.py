"""A memetic search: each thread breeds a plan, improves it, and offers it to a shared pool.

The pool changes only between slices, in thread order, so a run repeats under an iteration budget.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.state import new_timing
from shoploom.solver.construct.serial import follow, new_frontier, sort_by_rank
from shoploom.solver.runtime.arrays import NONE, Indexes, Reals, Record
from shoploom.solver.runtime.jit import search_time
from shoploom.solver.search.interface import Context, Search, Slice
from shoploom.solver.timing.plan import Candidate, Plan, assess, new_plan, time_plan

Style = tuple[int, ...]
"""An improver's settings for one episode. Children inherit them, so what suits a shop spreads."""


class Tuning(NamedTuple):
    levels: int = 50  # The temperature falls in so many stages.
    fewest_levels: int = 6  # Where more would leave each too few steps.
    worth_a_call: int = 100  # Steps. Fewer would be spent mostly in Python.
    fine_share: float = 0.25  # Of a tandem's episode, for the second annealer.
    fine_heat: tuple[float, float] = (0.5, 0.1)  # Cool, so that the first one's work stands.
    spread: float = 0.3  # How far one job's lean towards a parent may differ from the child's.
    spacing: float = 0.3  # How near two members may be at first, as a share of their distance.
    converged_at: float = 0.9  # From this fraction of the budget on, members may be alike.
    new_style_chance: float = 0.25  # Else a child inherits that of its better parent.


TUNING = Tuning()


class Regimen(NamedTuple):
    """How a budget is divided."""

    pool_size: int
    effort: int
    """The length of an episode, in the improver's own terms."""


class Improver(ABC):
    """Local search as the population sees it: episodes that can be run a few steps at a time."""

    steps_per_second: float
    """A guess from the shop's size alone, which serves until the speed is measured."""
    wants_random_starts = False
    """Whether it stays near its start, so that a varied population needs varied starts."""

    @abstractmethod
    def regimen(self, steps: float, threads: int) -> Regimen:
        """For a budget of so many steps on each thread."""

    def random_style(self, random: np.random.Generator) -> Style:
        return ()

    @abstractmethod
    def begin(self, plan: Plan, effort: int, style: Style, is_child: bool) -> None: ...

    @abstractmethod
    def advance(self, steps: int, steps_left: float) -> int:
        """Take at most `steps`, and say how many. `steps_left` is what remains of the budget."""

    @abstractmethod
    def is_done(self) -> bool: ...

    @abstractmethod
    def best(self) -> Plan:
        """The best plan of this episode, in a buffer that the next step may overwrite."""

    @abstractmethod
    def has_improved(self) -> bool:
        """Whether `best` changed since this was last asked."""


class Pace:
    """Cuts one thread's share of a slice into steps."""

    _SLICE_SECONDS = 0.05
    _CALL_SECONDS = 0.02

    def __init__(self, steps_per_second: float) -> None:
        self.guess = self.rate = steps_per_second
        self._steps, self._seconds = 0.0, 0.0

    def run(self, turn: Slice, work: Callable[[int, float], int]) -> int:
        """Fill a slice with calls of `work(steps, steps_left)`, which says how many it took."""
        stride, taken = self.stride(turn), 0
        while True:
            began = search_time()
            wanted = stride - taken if stride else self.steps_within(turn.ends_at - began)
            steps = work(wanted, max(1.0, self.steps_left(turn) - taken))
            self.measure(steps, search_time() - began)
            taken += steps
            if taken >= stride if stride else turn.is_over():
                return taken

    def stride(self, turn: Slice) -> int | None:
        """The steps of a slice under an iteration budget, which the clock must not decide."""
        if turn.iterations_left is None:
            return None
        return min(turn.iterations_left, max(1, int(self.guess * self._SLICE_SECONDS)))

    def steps_within(self, seconds: float) -> int:
        return max(1, int(self.rate * min(seconds, self._CALL_SECONDS)))

    def steps_left(self, turn: Slice) -> float:
        if turn.iterations_left is None:
            return self.rate * max(turn.seconds_left, 0.0)
        return turn.iterations_left

    def measure(self, steps: int, seconds: float) -> None:
        # Old measurements fade, since steps get cheaper or more expensive as a search goes on.
        self._steps, self._seconds = 0.98 * self._steps + steps, 0.98 * self._seconds + seconds
        self.rate = max(self._steps, 1.0) / max(self._seconds, 1e-6)


class Cooling(Improver):
    """What the annealers share: an episode is one cooling, from hot to cold."""

    status: Record
    is_alone = False
    """Whether one cooling fills the budget, however long that turns out to be."""
    length = progress = hottest = coldest = 1.0

    @abstractmethod
    def walk_at(self, heat: float, steps: int) -> None:
        """`heat` is the temperature as a share of the price of a typical move."""

    def divide(self, steps: float, threads: int, episode: float, fewest: int) -> Regimen:
        """A population if the budget holds `fewest` episodes a thread, else one long cooling."""
        episodes = steps * threads / episode
        self.is_alone = episodes < fewest * threads
        if self.is_alone:
            return Regimen(1, int(steps))
        return Regimen(min(50, round(episodes**0.5 / 1.5)), int(episode))

    def heat(self, steps: int, hottest: float, coldest: float, thoroughness: float = 1.0) -> None:
        """In an episode that is not thorough, full heat would destroy more than can be rebuilt."""
        self.length, self.progress = max(1, steps), 0.0
        self.hottest, self.coldest = hottest * thoroughness, coldest * thoroughness**0.5

    def advance(self, steps: int, steps_left: float) -> int:
        remaining = (1 - self.progress) * self.length
        if self.is_alone or remaining > steps_left:
            remaining = steps_left
        stage = max(
            self.length / TUNING.levels,
            min(self.length / TUNING.fewest_levels, TUNING.worth_a_call),
        )
        steps = int(max(1, min(steps, remaining, stage)))
        # An episode whose share of the budget rounds to no steps has no heat at all.
        fall = self.coldest / self.hottest if self.hottest else 0.0
        self.walk_at(self.hottest * fall**self.progress, steps)
        self.progress += (1 - self.progress) * steps / max(remaining, 1)
        return steps

    def is_done(self) -> bool:
        return self.progress >= 1 - 1e-9

    def has_improved(self) -> bool:
        improved, self.status["has_improved"] = self.status["has_improved"], False
        return bool(improved)


class Tandem(Improver):
    """Two annealers as one improver: each episode is a cooling by the first, then by the second."""

    def __init__(self, coarse: Cooling, fine: Cooling) -> None:
        self.coarse, self.fine, self.active = coarse, fine, coarse
        self.steps_per_second = coarse.steps_per_second
        self.coarse_steps = 0

    def regimen(self, steps: float, threads: int) -> Regimen:
        regimen = self.coarse.regimen(steps, threads)
        self.fine.is_alone = self.coarse.is_alone
        return regimen

    def begin(self, plan: Plan, effort: int, style: Style, is_child: bool) -> None:
        self.active, self.coarse_steps = self.coarse, 0
        self.coarse.begin(plan, int(effort * (1 - TUNING.fine_share)), style, is_child)

    def advance(self, steps: int, steps_left: float) -> int:
        if self.active is self.coarse and self.coarse.is_done():
            self.active = self.fine
            effort = int(self.coarse_steps * TUNING.fine_share / (1 - TUNING.fine_share))
            self.fine.begin(self.coarse.best(), effort, (), is_child=True)
            self.fine.heat(effort, *TUNING.fine_heat)
        if self.active is self.fine:
            return self.fine.advance(steps, steps_left)
        reserved = TUNING.fine_share * (self.coarse_steps + steps_left)
        taken = self.coarse.advance(steps, max(1, steps_left - reserved))
        self.coarse_steps += taken
        return taken

    def is_done(self) -> bool:
        return self.active is self.fine and self.fine.is_done()

    def best(self) -> Plan:
        return self.active.best()

    def has_improved(self) -> bool:
        # The fine annealer may never better the plan that it was handed.
        return self.coarse.has_improved() | self.fine.has_improved()


class Breeder:
    """New plans, from nothing or from two parents."""

    def __init__(self, data: ProblemData, random: np.random.Generator) -> None:
        self.data, self.random = data, random
        self.timing, self.frontier = new_timing(data), new_frontier(data)

    def random_plan(self) -> Plan:
        """Jobs begin in a random order and advance evenly, each step on its earliest machine."""
        data, random, job = self.data, self.random, self.data.ops["job"]
        place = np.arange(len(job)) - data.jobs["first_op"][job]
        length = (data.jobs["end_op"] - data.jobs["first_op"])[job]
        rank = (place + random.random(len(job))) / length + random.random(len(data.jobs))[job]
        plan = new_plan(data)
        plan.choice[:] = NONE
        follow(data, self.timing, self.frontier, rank, plan)
        return plan

    def blend(self, one: Plan, other: Plan) -> Plan:
        """A plan on the path between two: operations go in the order of their averaged times."""
        data, random = self.data, self.random
        leans = random.uniform(0.3, 0.7) + random.uniform(
            -TUNING.spread, TUNING.spread, len(data.jobs)
        )
        lean = np.clip(leans, 0, 1)[data.ops["job"]]
        if len(one.joins) or len(one.delays):
            # Loads and delays make sense only beside their neighbours, so whole periods are taken.
            lean = (self._middles(one) <= random.choice(self._middles(one))).astype(np.float64)
            times = np.where(lean, np.argsort(one.order), len(lean) + np.argsort(other.order)) * 1.0
        else:
            times = lean * self._middles(one) + (1 - lean) * self._middles(other)
        is_one = random.random(len(lean)) < lean
        plan = one.copy()
        plan.choice[~is_one] = other.choice[~is_one]
        if len(one.delays) and len(other.delays):
            plan.delays[~is_one] = other.delays[~is_one]
        if len(one.joins) and len(other.joins):
            plan.joins[~is_one] = other.joins[~is_one]
        sort_by_rank(data, self.frontier, times, plan.order)
        return plan

    def _middles(self, plan: Plan) -> Reals:
        time_plan(self.data, self.timing, plan)
        slots = self.timing.slots[: len(plan.order)]
        return np.asarray((slots["start"] + slots["end"]) / 2)


class Member(NamedTuple):
    candidate: Candidate
    style: Style
    machine: Indexes
    rank: Indexes
    """Each operation's place on its machine."""


def member_of(data: ProblemData, candidate: Candidate, style: Style) -> Member:
    plan = candidate.plan
    machine = data.options["machine"][plan.choice]
    by_machine = plan.order[np.argsort(machine[plan.order], kind="stable")]
    grouped = machine[by_machine]
    rank = np.empty_like(plan.order)
    rank[by_machine] = np.arange(len(rank)) - np.searchsorted(grouped, grouped)
    return Member(candidate, style, machine, rank)


def distance(one: Member, other: Member) -> float:
    shifts = np.abs(one.rank - other.rank)
    return float(np.where(one.machine == other.machine, shifts, shifts.mean() + 1).sum())


class Pool:
    """The population: good plans, kept apart by a distance that shrinks as the budget is spent.

    The idea is from Constantino and Segura, "A parallel memetic algorithm with explicit management
    of diversity for the job shop scheduling problem".
    """

    def __init__(self) -> None:
        self.members: list[Member] = []
        self._distances = np.zeros((0, 0))
        self._first_spread = 0.0

    def add(self, member: Member, size: int, spacing: float) -> None:
        """`spacing` is how near two members may be, as a share of the first members' distance."""
        row = [distance(member, other) for other in self.members]
        self.members.append(member)
        self._distances = np.pad(self._distances, (0, 1), constant_values=np.inf)
        self._distances[-1, :-1] = self._distances[:-1, -1] = row
        while len(self.members) > size:
            if not self._first_spread:
                self._first_spread = float(self._distances[np.isfinite(self._distances)].mean())
            self._remove(self._weakest(spacing * self._first_spread))

    def _weakest(self, least_distance: float) -> int:
        nearest = np.unravel_index(self._distances.argmin(), self._distances.shape)
        is_crowded = self._distances[nearest] <= least_distance
        suspects = sorted(map(int, nearest)) if is_crowded else range(len(self.members))
        return max(suspects, key=lambda index: self.members[index].candidate.rank)

    def _remove(self, index: int) -> None:
        del self.members[index]
        self._distances = np.delete(np.delete(self._distances, index, 0), index, 1)


class Memetic(Search):
    def __init__(
        self, context: Context, start: Candidate, improver_for: Callable[[int], Improver]
    ) -> None:
        self.team, self.best, self.pool = context.team, start, Pool()
        self.lanes = [
            _Thread(context, start, self.pool, improver_for(thread), thread)
            for thread in range(context.team.size)
        ]

    def advance(self, turn: Slice) -> None:
        steps = self.team.run(lambda thread: self.lanes[thread].advance(turn))
        self.iterations += max(steps)
        spacing = TUNING.spacing * max(0.0, 1 - turn.fraction / TUNING.converged_at)
        for lane in self.lanes:
            self.offer(lane.best)
            while lane.graduates:
                self.pool.add(lane.graduates.pop(0), self.lanes[0].pool_size, spacing)


class _Thread:
    def __init__(
        self, context: Context, start: Candidate, pool: Pool, improver: Improver, thread: int
    ) -> None:
        self.data, self.threads = context.data, context.team.size
        self.start = self.best = start
        self.pool, self.improver = pool, improver
        self.random = np.random.default_rng([context.seed % 2**64, thread])
        self.breeder = Breeder(context.data, self.random)
        self.pace = Pace(improver.steps_per_second)
        self.graduates: list[Member] = []
        self.style: Style | None = None
        """Of the episode under way, if there is one."""
        self.episodes = self.steps = 0
        self.pool_size = 1

    def advance(self, turn: Slice) -> int:
        taken = self.pace.run(turn, self._work)
        if self.improver.has_improved():
            self._assess()
        return taken

    def _work(self, wanted: int, steps_left: float) -> int:
        if self.style is None:
            self.style = self._begin_episode(steps_left)
        steps = max(1, self.improver.advance(wanted, steps_left))
        self.steps += steps
        if self.improver.is_done():
            self.graduates.append(member_of(self.data, self._assess(), self.style))
            self.style = None
        return steps

    def _begin_episode(self, steps_left: float) -> Style:
        improver, members = self.improver, self.pool.members
        self.pool_size, effort = improver.regimen(self.steps + steps_left, self.threads)
        style = improver.random_style(self.random)
        is_child = len(members) >= self.pool_size
        if is_child:
            chosen = self.random.choice(len(members), min(2, len(members)), replace=False)
            one, other = members[chosen[0]], members[chosen[-1]]
            plan = self.breeder.blend(one.candidate.plan, other.candidate.plan)
            if self.random.random() > TUNING.new_style_chance:
                style = min(one, other, key=lambda member: member.candidate.rank).style
        elif self.episodes and improver.wants_random_starts:
            plan = self.breeder.random_plan()
        else:
            plan = self.start.plan
        if not assess(self.data, plan, self.breeder.timing).is_valid:
            plan = self.best.plan
        improver.begin(plan, effort, style, is_child)
        self.episodes += 1
        return style

    def _assess(self) -> Candidate:
        found = assess(self.data, self.improver.best(), self.breeder.timing)
        self.best = min(self.best, found, key=lambda candidate: candidate.rank)
        return found

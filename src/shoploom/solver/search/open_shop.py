"""Makespan in an open shop, where good plans leave almost no gap and any small move opens one."""

from typing import NamedTuple

import numpy as np

from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.solver.compiled.features import Feature, minimises_makespan
from shoploom.solver.compiled.metrics import MAKESPAN
from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.runtime.arrays import NONE, Indexes, Record, Records, record, table
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.runtime.rng import Rng, new_rng, uniform
from shoploom.solver.search.interface import Context, Search, Slice
from shoploom.solver.search.population import Pace
from shoploom.solver.timing.plan import Candidate, Plan, assess

SUPPORTS = Feature.OPEN_JOBS


class Tuning(NamedTuple):
    most_looks: int = 10_000_000  # In one rollout, which cannot pause.
    patience: int = 1000  # Attempts that come no further, after which the next starts from nothing.
    least_noise: float = 0.2  # In operations' lengths.
    noise_range: float = 10.0  # Each attempt draws a factor up to this.
    lighter_lane_share: float = 0.3  # How much the lane with less work left adds to urgency.


TUNING = Tuning()


def suits(data: ProblemData) -> bool:
    """Whether every job is open, and one rollout is quick."""
    is_open_shop = bool(data.jobs["is_open"].all())
    return minimises_makespan(data) and is_open_shop and looks(data) <= TUNING.most_looks


def start(context: Context, first: Candidate) -> Search:
    return RolloutSearch(context, first)


def looks(data: ProblemData) -> float:
    """About how many candidates one rollout weighs."""
    lanes = min(len(data.machines), len(data.jobs))
    return len(data.ops) * (lanes + len(data.ops) / lanes)


class RolloutSearch(Search):
    """Rollouts on every thread, which share only the makespan to beat."""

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


# Randomised non-delay plans, each abandoned once some lane cannot finish before the best plan.
# Lanes are the machines and the jobs, which an open shop treats alike. The attempt that came
# furthest is kept, and the next one sets out from a random point of it.

LANE = record(ticks="free_at work_left", indexes="first end")
"""`first`, `end` is the range of `Rollouts.waiting` that holds the lane's unplaced operations."""
TASK = record(ticks="work", indexes="lane other_lane")
"""`lane` is of the kind that has fewer lanes; only those list their operations."""
STATUS = record(
    ticks="best_makespan depth failures listing_lanes", reals="mean_work", flags="has_improved"
)


class Rollouts(NamedTuple):
    tasks: Records
    empty_lanes: Records
    lanes: Records
    waiting: Indexes
    order: Indexes
    furthest: Indexes
    best_order: Indexes
    status: Records
    rng: Rng


def new_rollouts(data: ProblemData, makespan: int, rng: Rng) -> Rollouts:
    ready = np.maximum(data.jobs["ready_at"], data.jobs["leaves_at"])
    kinds = [(data.machines["free_at"], data.options["machine"]), (ready, data.ops["job"])]
    (free_at, lane), (other_free_at, other_lane) = sorted(kinds, key=lambda kind: len(kind[0]))
    count, work = len(data.ops), data.options["work"]
    tasks = table(TASK, count, work=work, lane=lane, other_lane=len(free_at) + other_lane)
    sizes = np.bincount(lane, minlength=len(free_at) + len(other_free_at))
    lanes = table(LANE, len(sizes), free_at=np.append(free_at, other_free_at))
    lanes["first"], lanes["end"] = np.cumsum(sizes) - sizes, np.cumsum(sizes)
    for kind in ("lane", "other_lane"):
        np.add.at(lanes["work_left"], tasks[kind], work)
    status = table(
        STATUS, 4, best_makespan=makespan, listing_lanes=len(free_at), mean_work=work.mean()
    )
    waiting = np.argsort(lane, kind="stable").astype(np.int32)
    order, furthest, best_order = np.zeros((3, count), np.int32)
    return Rollouts(tasks, lanes, lanes.copy(), waiting, order, furthest, best_order, status, rng)


@kernel
def roll_out(rollouts: Rollouts, attempts: int) -> None:
    status, count = rollouts.status[0], len(rollouts.tasks)
    for _ in range(attempts):
        kept = int(status.depth * uniform(rollouts.rng))
        depth, makespan = _attempt(rollouts, status, kept)
        status.failures = 0 if depth > status.depth else status.failures + 1
        if depth >= status.depth:
            status.depth = depth
            for position in range(depth):
                rollouts.furthest[position] = rollouts.order[position]
        if depth == count:
            status.best_makespan, status.has_improved = makespan, True
            for position in range(count):
                rollouts.best_order[position] = rollouts.order[position]
        if depth == count or status.failures > TUNING.patience:
            status.depth = status.failures = 0


@inline
def _attempt(rollouts: Rollouts, status: Record, kept: int) -> tuple[int, int]:
    """How many operations were placed in time, and the least makespan that they allow."""
    lanes, bound = rollouts.lanes, 0
    for lane in range(len(lanes)):
        lanes[lane] = rollouts.empty_lanes[lane]
    noise = status.mean_work * TUNING.least_noise * TUNING.noise_range ** uniform(rollouts.rng)
    for position in range(len(rollouts.tasks)):
        op = rollouts.furthest[position] if position < kept else _next_op(rollouts, status, noise)
        rollouts.order[position] = op
        bound = max(bound, _place(rollouts, op))
        if bound >= status.best_makespan:
            return position, bound
    return len(rollouts.tasks), bound


@inline
def _next_op(rollouts: Rollouts, status: Record, noise: float) -> int:
    """Of the operations that can start soonest, about the one whose lanes have most left to do."""
    lanes = rollouts.lanes
    chosen, soonest, urgency = NONE, NEVER, 0.0
    for index in range(status.listing_lanes):
        lane = lanes[index]
        if lane.free_at > soonest:
            continue
        for op in rollouts.waiting[lane.first : lane.end]:
            other = lanes[rollouts.tasks[op].other_lane]
            start = max(lane.free_at, other.free_at)
            if start <= soonest:
                own = max(lane.work_left, other.work_left) + noise * uniform(rollouts.rng)
                own += TUNING.lighter_lane_share * min(lane.work_left, other.work_left)
                if start < soonest or own > urgency:
                    chosen, soonest, urgency = op, start, own
    return chosen


@inline
def _place(rollouts: Rollouts, op: int) -> int:
    """Give the earliest moment at which both of the operation's lanes can now be done."""
    task = rollouts.tasks[op]
    lane, other = rollouts.lanes[task.lane], rollouts.lanes[task.other_lane]
    lane.free_at = other.free_at = max(lane.free_at, other.free_at) + task.work
    lane.work_left -= task.work
    other.work_left -= task.work
    lane.end -= 1
    cell = lane.first
    while rollouts.waiting[cell] != op:
        cell += 1
    rollouts.waiting[cell], rollouts.waiting[lane.end] = rollouts.waiting[lane.end], op
    return int(lane.free_at + max(lane.work_left, other.work_left))

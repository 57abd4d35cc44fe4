"""Plans, which are what every algorithm produces, and their times."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.metrics import EXCEEDED, FIRST_TIE, MAKESPAN, METRIC_COUNT, OVERDUE
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.state import Timing, new_timing
from shoploom.solver.constraints.pins import release_missed_pins
from shoploom.solver.runtime.arrays import NONE, Flags, Indexes, Reals, Ticks
from shoploom.solver.runtime.jit import bundle, kernel, step
from shoploom.solver.timing.decoding import place_entry
from shoploom.solver.timing.lanes import clear
from shoploom.solver.timing.objective import INVALID, evaluate


@bundle
class Plan(NamedTuple):
    order: Indexes
    """Every operation once, each after all that must precede it."""
    choice: Indexes
    """For each operation, a row of `ProblemData.options`."""
    delays: Ticks = np.zeros(0, np.int64)
    """Empty, or for each operation a time before which it does not start."""
    joins: Flags = np.zeros(0, np.bool_)
    """Empty, or for each operation whether the oven load just before it in the order waits."""
    fills_gaps: bool = False
    """Whether an operation may go in front of those placed before it on its machine."""

    def copy(self) -> "Plan":
        arrays = self.order, self.choice, self.delays, self.joins
        return Plan(*(array.copy() for array in arrays), self.fills_gaps)  # type: ignore[call-arg, arg-type]


class Candidate(NamedTuple):
    plan: Plan
    score: float
    metrics: Reals

    @property
    def is_valid(self) -> bool:
        return self.score < INVALID

    @property
    def rank(self) -> tuple[float, ...]:
        """Less is better. Rounding noise is left out."""
        metrics = self.metrics.tolist()
        values = metrics[EXCEEDED], metrics[OVERDUE], self.score, *metrics[FIRST_TIE:]
        return (*(value and float(f"{value:.12g}") for value in values), metrics[MAKESPAN])


def new_plan(data: ProblemData) -> Plan:
    return Plan(np.zeros(len(data.ops), np.int32), np.zeros(len(data.ops), np.int32))


def assess(data: ProblemData, plan: Plan, timing: Timing | None = None) -> Candidate:
    """Score a copy of a plan, leaving its times in `timing`. Choices of NONE are settled."""
    timing = timing or new_timing(data)
    metrics, settled = np.zeros(METRIC_COUNT), plan.copy()
    time_plan(data, timing, plan)
    if len(plan.choice) and plan.choice.min() == NONE:
        settled.choice[:] = timing.slots["option"][: len(plan.choice)]
        time_plan(data, timing, settled)
    return Candidate(settled, evaluate(data, timing, metrics), metrics)


def in_time_order(data: ProblemData, timing: Timing) -> Plan:
    """A timed plan with its operations by start, which needs no gap filled.

    It has the same times or earlier ones, unless people or greatest lags make the order matter.
    """
    slots, placed = timing.slots[: len(data.ops)], timing.placed
    leaders = np.where(slots["leader"] == NONE, np.arange(len(slots)), slots["leader"])
    turn = np.empty_like(placed)
    turn[placed] = np.arange(len(placed))
    # Work of zero length goes before what starts at the same moment; else ties stay as they were.
    starts = 2 * slots["start"] + (slots["work"] > 0)
    order = np.lexsort((turn, turn[leaders], starts)).astype(np.int32)
    joins = leaders != np.arange(len(slots))
    delays = slots["delay_until"].copy()
    choice = slots["option"].copy()
    return Plan(
        order, choice, delays if delays.any() else delays[:0], joins if joins.any() else joins[:0]
    )


@kernel
def time_plan(data: ProblemData, timing: Timing, plan: Plan) -> None:
    """A pin that its job comes too late for is released, and the plan is timed again."""
    adopt(data, timing, plan)
    while True:
        clear(data, timing)
        for position in range(len(plan.order)):
            place_entry(data, timing, plan.order, position, plan.choice)
        if len(data.reservations) == 0 or not release_missed_pins(data, timing):
            return


@step
def adopt(data: ProblemData, timing: Timing, plan: Plan) -> None:
    """Give a timing all of a plan but its order and choice, with every pin in force."""
    timing.status[0].fills_gaps = plan.fills_gaps
    for op in range(len(data.ops)):
        slot = timing.slots[op]
        slot.delay_until = plan.delays[op] if len(plan.delays) else 0
        slot.joins = plan.joins[op] if len(plan.joins) else False
    for reservation in range(len(timing.released)):
        timing.released[reservation] = False

"""Timing a plan just in time: each job with a due date starts as late as it can, in its order.

No job ends later than both its earliest end and its due date less a buffer, or its deadline.
Pins, and jobs without a due date, stay where they are.
"""

import numpy as np

from shoploom.solver.compiled.model import NEVER, NO_DUE, ProblemData
from shoploom.solver.compiled.state import Timing, new_timing
from shoploom.solver.constraints.calendars import earliest_run
from shoploom.solver.constraints.ovens import list_members
from shoploom.solver.constraints.resources import with_double_room
from shoploom.solver.constraints.setups import settle_setups
from shoploom.solver.runtime.arrays import NONE, Records, Ticks
from shoploom.solver.runtime.jit import kernel
from shoploom.solver.timing.plan import Plan, time_plan
from shoploom.solver.timing.postponing import Limits, postpone

_MOST_PLACEMENTS = 1_000_000
"""Over all rounds. Past it, work that would still exceed a wait is left where it was."""
_FEWEST_ROUNDS, _MOST_ROUNDS = 12, 2000


def latest_timing(data: ProblemData, plan: Plan, due_buffer: int = 0) -> Timing:
    """Work moves only within the working time that `data` has written out."""
    data = with_double_room(data)
    timing = new_timing(data)
    time_plan(data, timing, plan)
    slots = timing.slots[: len(data.ops)]
    settle_setups(data, timing)
    if not len(slots) or slots["end"].max() >= NEVER:
        return timing
    list_members(slots)
    # What is taken later is there all the more.
    supplied = data._replace(ops=data.ops.copy())
    supplied.ops["end_use"] = supplied.ops["first_use"]
    limits = _limits(data, timing, due_buffer)
    if (data.arcs["max_lag"] < NEVER).any():
        _postpone_within_lags(supplied, timing, limits)
    else:
        postpone(supplied, timing, limits)
    settle_setups(data, timing)
    return timing


def delayed(data: ProblemData, plan: Plan, due_buffer: int = 0) -> Plan:
    """The plan with delays that time it just in time.

    Timed forward, it may share out people and tools differently, so assess it before it is used.
    """
    slots = latest_timing(data, plan, due_buffer).slots[: len(data.ops)]
    may_reorder = plan.fills_gaps or len(data.demands) or data.ops["waits_briefly"].any()
    delays = slots["start" if may_reorder else "delay_until"].copy()
    return plan._replace(delays=np.minimum(delays, NEVER))


def _limits(data: ProblemData, timing: Timing, due_buffer: int) -> Limits:
    ops, jobs, slots = data.ops, data.jobs, timing.slots[: len(data.ops)]
    ends = np.maximum(np.maximum.reduceat(slots["end"], jobs["first_op"]), jobs["settled_until"])
    has_due = jobs["due"] < NO_DUE
    wanted = np.minimum(jobs["due"] - due_buffer, np.minimum(jobs["deadline"], NEVER // 2))
    end_by = np.where(has_due, np.maximum(ends, wanted), ends)
    may_move = has_due[ops["job"]] & (ops["reservation"] == NONE)
    latest_placed = timing.placed[::-1]
    order = latest_placed[np.argsort(-slots["end"][latest_placed], kind="stable")]
    times = np.concatenate([end_by, slots["start"], [1 if ops["overlaps"].any() else data.grain]])
    return Limits(
        order=order[may_move[order] & (slots["leader"][order] == order)],
        start_by=np.where(may_move, NEVER, slots["start"]),
        end_by=end_by,
        precision=int(np.gcd.reduce(times)),
        saved=slots[:1].copy(),
    )


def _postpone_within_lags(data: ProblemData, timing: Timing, limits: Limits) -> None:
    """Postpone as if there were no greatest lags. Hold back what then waits too long, and repeat.

    Chains may be interlocked, so moving one at a time would leave most of them where they are.
    """
    slots, changing = timing.slots, (timing.slots, timing.levels, timing.level_ends, timing.status)
    arcs = data.arcs[data.arcs["max_lag"] < NEVER]
    sources, targets = arcs["source"], arcs["target"]
    # A wait that is exceeded already may stay so.
    arcs["max_lag"] = np.maximum(arcs["max_lag"], slots["start"][targets] - slots["end"][sources])
    saved = [
        (array, array.copy()) for array in (*changing, timing.holds[: timing.status[0]["holds"]])
    ]
    earliest = slots["start"][: len(data.ops)].copy()
    rounds = min(_MOST_ROUNDS, max(_FEWEST_ROUNDS, _MOST_PLACEMENTS // len(data.ops)))
    for number in range(rounds + _FEWEST_ROUNDS):
        postpone(data, timing, limits)
        is_exceeded = slots["start"][targets] - slots["end"][sources] > arcs["max_lag"]
        if not is_exceeded.any():
            return
        np.minimum(limits.start_by, slots["start"][: len(earliest)], out=limits.start_by)
        _hold_back(data, timing, arcs, limits.start_by)
        if number >= rounds:
            given_up = arcs if number >= rounds + _FEWEST_ROUNDS - 2 else arcs[is_exceeded]
            stay = np.isin(data.ops["job"], data.ops["job"][given_up["target"]])
            limits.start_by[stay] = earliest[stay]
        for array, values in saved:
            array[:] = values


@kernel
def _hold_back(data: ProblemData, timing: Timing, arcs: Records, start_by: Ticks) -> None:
    """The arcs are in the order of their chains, so a limit passes down a chain at once."""
    for arc in arcs:
        slot, end = timing.slots[arc.source], timing.slots[arc.source].end
        if arc.source < len(start_by) and slot.first_hold == slot.end_hold:
            start, machine = max(0, start_by[arc.source]), data.machines[slot.machine]
            end = min(end, earliest_run(data, machine, start, start, 0, slot.work, 0)[2])
        start_by[arc.target] = min(start_by[arc.target], end + arc.max_lag)

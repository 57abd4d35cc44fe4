"""What the rules know before a pass, and what changes during it: travellers and queues."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoploom.solver.compiled.metrics import METRIC_COUNT
from shoploom.solver.compiled.model import NEVER, NO_DUE, ProblemData
from shoploom.solver.compiled.state import Timing, new_timing
from shoploom.solver.constraints.calendars import setup_start_for
from shoploom.solver.construct.dispatching.queues import LONG_QUEUE, Agenda, new_agenda
from shoploom.solver.construct.serial import any_order
from shoploom.solver.runtime.arrays import (
    NONE,
    Flags,
    Indexes,
    Reals,
    Records,
    ranges,
    record,
    table,
)
from shoploom.solver.runtime.heap import new_heap
from shoploom.solver.runtime.jit import bundle, inline, kernel
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.timing.plan import Plan, new_plan

OUTLOOK = record(
    ticks="urgent_from",
    reals="mean_work work_after due",
    indexes="ops_left traveller arc_count",
    flags="skips_queue may_stand_back is_routine goes_straight_on",
)
"""`work_after` and `ops_left` are along the longest way to the job's end.

An operation `skips_queue` if its time is tied to a pin or to settled work. One that
`may_stand_back` leaves its machine to the next while it waits for something else. A routine one
is just put at the end of its lane. With `goes_straight_on`, the next needs nothing but its end.
"""


def new_outlook(data: ProblemData) -> Records:
    ops, count = data.ops, len(data.ops)
    total_work = np.add.reduceat(data.options["work"].astype(np.float64), ops["first_option"])
    # Whole ticks, so that taking them off a job's total leaves no rounding error.
    mean_work = np.rint(total_work / (ops["end_option"] - ops["first_option"]))
    outlook = table(
        OUTLOOK,
        count,
        mean_work=mean_work,
        arc_count=np.bincount(data.arcs["target"][data.out_arcs], minlength=count),
    )
    _split_into_travellers(data, outlook)
    _classify(data, outlook)
    _look_ahead(data, any_order(data), outlook, int(mean_work.mean()))
    return outlook


def _split_into_travellers(data: ProblemData, outlook: Records) -> None:
    """A job travels as one, unless its routing is a graph: then each of its branches does."""
    ops, arcs = data.ops, data.arcs[data.out_arcs]
    to_next = arcs[(arcs["source"] + 1 == arcs["target"]) & (arcs["lag"] >= 0)]
    continues = ops["is_open"].copy()
    continues[to_next["target"]] = True
    continues[data.jobs["first_op"]] = False
    outlook["traveller"] = np.cumsum(~continues) - 1
    waits_only_for_it = continues & (ops["end_arc"] - ops["first_arc"] == 1) & ~ops["overlaps"]
    direct = to_next[(to_next["lag"] == 0) & waits_only_for_it[to_next["target"]]]
    outlook["goes_straight_on"][direct["source"]] = True
    outlook["goes_straight_on"] &= (ops["end_out"] - ops["first_out"] == 1) & ~ops["is_open"]


def _classify(data: ProblemData, outlook: Records) -> None:
    ops, arcs, lanes = data.ops, data.arcs, data.machines[data.options["machine"]]

    def on_any_option(holds: Flags) -> Flags:
        return np.logical_or.reduceat(holds, ops["first_option"])

    is_unlimited = on_any_option(data.machines["is_unlimited"][data.options["site"]])
    is_baked = on_any_option(lanes["batch_capacity"] > 0)
    skips = ops["reservation"] != NONE
    skips[arcs["target"][(arcs["source"] >= len(ops)) & (arcs["max_lag"] < NEVER)]] = True
    # A machine waits for a tool, which is soon back. People and material may be gone for days.
    waits_long = data.demands["is_staff"].any() | (ops["end_use"] > ops["first_use"])
    stands_back = ops["shares"] & (waits_long | is_unlimited)
    stands_back |= ops["overlaps"] | ops["waits_briefly"]
    outlook["skips_queue"], outlook["may_stand_back"] = skips, stands_back & ~skips
    outlook["is_routine"] = ~(skips | stands_back | is_baked | is_unlimited)
    outlook["goes_straight_on"] &= outlook["is_routine"]


@kernel
def _look_ahead(data: ProblemData, order: Indexes, outlook: Records, typical_work: int) -> None:
    for position in range(len(order) - 1, -1, -1):
        op = order[position]
        own, operation = outlook[op], data.ops[op]
        job = data.jobs[operation.job]
        own.ops_left, end_by = 1, int(job.deadline)
        for index in data.out_arcs[operation.first_out : operation.end_out]:
            arc = data.arcs[index]
            later = outlook[arc.target]
            if arc.lag >= 0 and later.urgent_from < NO_DUE:
                end_by = min(end_by, later.urgent_from - arc.lag)
            if arc.lag >= 0 and data.ops[arc.target].job == operation.job:
                own.work_after = max(own.work_after, later.work_after + later.mean_work)
                own.ops_left = max(own.ops_left, later.ops_left + 1)
        own.due, own.urgent_from = min(float(job.due), end_by + own.work_after), NO_DUE
        if operation.reservation != NONE:
            own.urgent_from = operation.not_before
        elif end_by < NO_DUE:
            steps = job.end_op - job.first_op if job.is_open else 1
            # It may find its machine busy with work like its own, and with any other.
            length = min(float(NEVER), steps * (2 * own.mean_work + typical_work))
            own.urgent_from = _start_to_end_by(data, op, end_by, int(length))


@inline
def _start_to_end_by(data: ProblemData, op: int, end: int, length: int) -> int:
    if end <= 0:
        return max(-NEVER, end - length)
    machine = data.machines[data.options[data.ops[op].first_option].machine]
    return setup_start_for(data, machine, min(end, NEVER), length)


Keys = NDArray[np.float32]
"""Genes between 0 and 1, by which a rule's priorities are multiplied."""
NEUTRAL_GENE = 0.5

_TRIALS_PER_PASS = 15_000
_FEWEST_TRIALS, _MOST_TRIALS = 3, 64

TRAVELLER = record(
    ticks="arrived_at free_at urgent_from",
    reals="due all_work open_work work work_left lot gene",
    indexes="op option machine place first_op end_op ops_left ticket trials_left",
    flags="is_open is_in_transit is_blocked",
)
"""A job, or a branch of one, on its way. It is at `place` of its route, and blocked while work
that it must follow is not placed. `work` is that of its current operation; `work_left` and
`ops_left` include it. Tickets count arrivals at queues. A `lot` is what the random rule goes by."""

QUEUE = record(
    ticks="busy_until ranked_at",
    reals="work mean_work",
    indexes="first size bound_for takes_until_ranking tickets hands_on",
    flags="is_busy is_unlimited has_calendar",
)
"""`size` travellers wait in `Dispatcher.waiting`, from `first`. `bound_for` and `work` also count
those in transit. While `takes_until_ranking` is positive the queue is a heap, keyed at `ranked_at`.
`hands_on` is the traveller that is ready again when the machine is, or NONE."""


@bundle
class Dispatcher(NamedTuple):
    """One thread's buffers."""

    timing: Timing
    plan: Plan
    metrics: Reals
    outlook: Records
    travellers: Records
    queues: Records
    """One a machine. The last is for the work that waits for no turn."""
    queue_of: Indexes
    """For each option."""
    waiting: Records
    agenda: Agenda
    stirred: Indexes
    """The idle machines that have work as of this moment."""
    route: Indexes
    """Each traveller's operations, with those still to do last."""
    waiting_for: Indexes
    """For each operation, how many of its arcs come from one that is not placed."""
    barred: Flags
    """The options that turned out not to fit in the working time, or to exceed a wait."""
    lots: Reals
    companions: Records
    """A heap of those who might share an oven load."""
    trials: int
    """How often an operation may stand back, which keeps a pass linear."""
    needs_retiming: bool
    """Whether a plan's times can differ from those that it had while it was built."""


def new_dispatcher(data: ProblemData, rng: Rng) -> Dispatcher:
    """Dispatchers made from equal generators draw equal lots; `rng` is not advanced."""
    count, outlook = len(data.ops), new_outlook(data)
    travellers, queue_of = _travellers(data, outlook), _queue_of(data, outlook)
    room = np.bincount(queue_of, minlength=len(data.machines) + 1)
    queues = table(
        QUEUE,
        len(room),
        first=np.cumsum(room) - room,
        is_unlimited=np.append(data.machines["is_unlimited"], True),
        has_calendar=np.append(~data.machines["always_works"], False),
    )
    queues["is_unlimited"][data.site_count : -1] = False
    # What must follow within a greatest lag is placed ahead of its time, and leaves a gap.
    has_greatest_lags = bool((data.arcs["max_lag"] < NEVER).any())
    joins = np.zeros(count if data.machines["batch_capacity"].any() else 0, np.bool_)
    return Dispatcher(
        timing=new_timing(data),
        plan=new_plan(data)._replace(joins=joins, fills_gaps=has_greatest_lags),
        metrics=np.zeros(METRIC_COUNT),
        outlook=outlook,
        travellers=travellers,
        queues=queues,
        queue_of=queue_of,
        waiting=new_heap(len(data.options)),
        agenda=new_agenda(len(queues), len(travellers)),
        stirred=np.zeros(len(travellers) + len(queues) + 2, np.int32),
        route=np.zeros(count, np.int32),
        waiting_for=np.zeros(count, np.int32),
        barred=np.zeros(len(data.options), np.bool_),
        lots=np.random.default_rng(int(rng[0])).random(count),
        companions=new_heap(LONG_QUEUE),
        trials=min(_MOST_TRIALS, max(_FEWEST_TRIALS, _TRIALS_PER_PASS // count)),
        needs_retiming=has_greatest_lags or bool(outlook["skips_queue"].any()),
    )


def _travellers(data: ProblemData, outlook: Records) -> Records:
    spans = ranges(np.bincount(outlook["traveller"]), "op")
    firsts = spans["first_op"]
    all_work = np.add.reduceat(outlook["mean_work"], firsts)
    is_open = data.ops["is_open"][firsts]
    return table(TRAVELLER, len(firsts), all_work=all_work, is_open=is_open, **spans)


def _queue_of(data: ProblemData, outlook: Records) -> Indexes:
    """An unlimited machine has one queue, so that the rules say who gets a resource first."""
    options, counts = data.options, data.ops["end_option"] - data.ops["first_option"]
    is_unlimited = data.machines["is_unlimited"][options["site"]]
    queue_of: Indexes = np.where(is_unlimited, options["site"], options["machine"])
    queue_of[np.repeat(outlook["skips_queue"], counts)] = len(data.machines)
    return queue_of

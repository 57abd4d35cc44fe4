"""What changes during a pass: each traveller's progress and each machine's queue."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoploom.solver.compiled.metrics import METRIC_COUNT
from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.construct.dispatching.agenda import Agenda, new_agenda
from shoploom.solver.construct.dispatching.outlook import new_outlook
from shoploom.solver.construct.dispatching.queues import LONG_QUEUE
from shoploom.solver.runtime.arrays import Flags, Indexes, Reals, Records, ranges, record, table
from shoploom.solver.runtime.bundles import bundle
from shoploom.solver.runtime.heap import new_heap
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.timing.plan import Plan, new_plan
from shoploom.solver.timing.state import Timing, new_timing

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

"""What a dispatcher knows: its rules, each job's progress and each machine's queue."""

from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np

from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.solver.compiled.metrics import METRIC_COUNT
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.construct.dispatching.agenda import Agenda, new_agenda
from shoploom.solver.runtime.arrays import Flags, Indexes, Reals, Records, record, table
from shoploom.solver.runtime.heap import new_heap
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.timing.plan import Plan, new_plan
from shoploom.solver.timing.state import Timing, new_timing


class JobRule(IntEnum):
    NONE = auto()
    CR_SPT = auto()
    SL_RPN_SPT = auto()
    EDD = auto()
    SPT = auto()
    RANDOM = auto()
    # The priority of the rest is an exponential.
    ATC = auto()
    SLACK = auto()
    S_RPT = auto()
    CHR = auto()
    FIFO = auto()


class MachineRule(IntEnum):
    NONE = auto()
    PT = auto()
    NINQ = auto()
    WINQ = auto()
    WINQ_RPT_PT = auto()
    WINQ_RPT_PT_X_PT = auto()
    # The rest look at the due dates in a queue.
    MIN_MAX_SL_RPN_SPT = auto()
    MIN_TOTAL_SL_RPN_SPT = auto()
    MIN_MAX_CR_SPT = auto()
    MIN_TOTAL_CR_SPT = auto()
    MIN_MAX_ATC = auto()
    MIN_TOTAL_ATC = auto()
    # The priority of the rest is an exponential.
    MAX_MIN_SLACK = auto()
    MAX_TOTAL_SLACK = auto()
    MAX_MIN_EDD = auto()
    MAX_TOTAL_EDD = auto()


class Rules(NamedTuple):
    job: int
    machine: int
    atc_kappa: float
    atc_b: float
    slack_scale: float
    numbers_machines: bool
    """Whether an operation has one gene that names its machine, rather than one an option."""


def rules_named(
    job_rule: str,
    machine_rule: str,
    atc_kappa: float = 1.5,
    atc_b: float = 1.0,
    slack_scale: float = 100.0,
    numbers_machines: bool = False,
) -> Rules:
    """The defaults are those of section 3.4.2; `slack_scale` is in time units."""
    return Rules(
        JobRule[job_rule.upper()].value,
        MachineRule[machine_rule.upper()].value,
        float(atc_kappa),
        float(atc_b),
        float(slack_scale * TICKS_PER_UNIT),
        numbers_machines,
    )


TRAVELLER = record(
    ticks="arrived_at",
    reals="due all_work work work_left lot gene",
    indexes="op option machine end_op ops_left waiting_for ticket",
    flags="is_open has_followers is_in_transit",
)
"""A job on its way. `work` is that of its current operation; `work_left` and `ops_left` include
it. Tickets count arrivals at queues, and a `lot` is what the random rule goes by."""

QUEUE = record(
    ticks="busy_until ranked_at",
    reals="work mean_work",
    indexes="first size bound_for takes_until_ranking tickets hands_on",
    flags="is_busy",
)
"""`size` jobs wait in `Dispatcher.waiting`, from `first`. `bound_for` and `work` also count those
in transit. While `takes_until_ranking` is positive the queue is a heap, keyed at `ranked_at`.
`hands_on` is the job that is ready again when the machine is, or NONE."""


class Dispatcher(NamedTuple):
    """One thread's buffers."""

    timing: Timing
    plan: Plan
    metrics: Reals
    travellers: Records
    queues: Records
    waiting: Records
    agenda: Agenda
    stirred: Indexes
    """The idle machines that have work as of this moment."""
    route: Indexes
    """Each open job's operations, with those still to do last."""
    barred: Flags
    """The options that turned out not to fit in their machine's working time."""
    mean_work: Reals
    """For each operation, over its options."""
    lots: Reals


def new_dispatcher(data: ProblemData, rng: Rng) -> Dispatcher:
    """Dispatchers made from equal generators draw equal lots; `rng` is not advanced."""
    ops, jobs, machines = data.ops, data.jobs, len(data.machines)
    room = np.bincount(data.options["machine"], minlength=machines)
    total_work = np.add.reduceat(data.options["work"].astype(np.float64), ops["first_option"])
    # Whole ticks, so that taking them off a job's total leaves no rounding error.
    mean_work = np.rint(total_work / (ops["end_option"] - ops["first_option"]))
    all_work = np.add.reduceat(mean_work, jobs["first_op"])
    given = {name: jobs[name] for name in ("due", "end_op", "is_open")}
    given["has_followers"] = jobs["first_after"] < jobs["end_after"]
    return Dispatcher(
        timing=new_timing(data),
        plan=new_plan(data),
        metrics=np.zeros(METRIC_COUNT),
        travellers=table(TRAVELLER, len(jobs), all_work=all_work, **given),
        queues=table(QUEUE, machines, first=np.cumsum(room) - room),
        waiting=new_heap(len(data.options)),
        agenda=new_agenda(machines, len(jobs)),
        stirred=np.zeros(len(jobs) + machines + 1, np.int32),
        route=np.zeros(len(ops), np.int32),
        barred=np.zeros(len(data.options), np.bool_),
        mean_work=mean_work,
        lots=np.random.default_rng(int(rng[0])).random(len(ops)),
    )

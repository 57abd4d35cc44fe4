"""What the rules know of each operation before a pass: what follows it, and how urgent it is."""

import numpy as np

from shoploom.solver.compiled.model import NEVER, NO_DUE, ProblemData
from shoploom.solver.construct.order import any_order
from shoploom.solver.runtime.arrays import NONE, Flags, Indexes, Records, record, table
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.timing.working_time import setup_start_for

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

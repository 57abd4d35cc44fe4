"""The times of a plan, whole or partial.

An operation waits in its machine's lane and, if its job is open, in the job's. A lane is a linked
list behind a head, which stands for the past. Resources are timelines, and material a running sum.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import (
    NONE,
    Flags,
    Indexes,
    Record,
    Records,
    Ticks,
    record,
    table,
)
from shoploom.solver.runtime.jit import bundle, inline

SLOT = record(
    ticks="setup_start start end work setup setup_from delay_until pushed_to filled room",
    reals="cost",
    indexes="option machine site kind machine_prev machine_next job_prev job_next gap_prev "
    "leader next_member pinned_load first_hold end_hold",
    flags="is_placed joins is_rigid has_gap has_joined",
)
"""`kind` is what it leaves its machine set up for.

`delay_until` and `joins` are the plan's, and `pushed_to` is a delay that a greatest lag asks.

`setup` and `cost` are what the operation adds to the totals: its own, and any change to the setup
of the work that it was put in front of. Such work may begin its setup from `setup_from`.
An oven load is in the lane as its `leader`, which knows how far it is `filled`; a member
`has_joined` if it came after the load was timed. A pin that holds is in no lane, and has no leader.
Nor has work that joins a `pinned_load`, which is a reservation.
`room` is the working time between the slot's start and the end of the one before it.
"""

NOISE = record(ticks="release_slip", reals="work setup transport")

STATUS = record(
    ticks="setup_lead resume_from settled_at period",
    reals="thrift",
    indexes="holds placed wanted pushes stints",
    flags="fills_gaps is_full hands_over",
)
"""How much is used of three of the timing's arrays, and whether one `is_full`. `pushes` and
`stints` count the rule's effort. The rest says how it places:

- Whether work may go into an earlier gap, and how much machine time counts in a free choice.
- To hold a pin, a setup may begin `setup_lead` sooner than just in time, work that pauses may wait
  until `resume_from`, and one person `hands_over` to another where other work claims the first.
- Where all repeats with a `period` from `settled_at` on, nothing is pushed further than that.
"""

RESERVED = record(ticks="setup_start filled")
"""What a plan makes of a reservation: its setup, and how much has joined it in an oven."""

WANT = record(indexes="demand op")

MOST_GAPS = 64
"""How many of a machine's latest gaps are looked at, which keeps a plan's timing linear."""


@bundle
class Timing(NamedTuple):
    slots: Records
    """One an operation, then one an anchor, then the head of each machine's and each job's lane."""
    last: Indexes
    """The last slot in each lane."""
    last_gap: Indexes
    """For each machine, the latest operation with room before it; they link by `gap_prev`."""
    gaps: Indexes
    """Those that are being tried."""
    placed: Indexes
    """The operations, in the order in which they were placed."""
    levels: Records
    """Each resource's free capacity over time, in its room."""
    level_ends: Indexes
    holds: Records
    """A stack."""
    wanted: Records
    """The demands of what is being placed."""
    taken: Ticks
    """Of each material."""
    released: Flags
    """For each reservation, whether it is given up because its pin was missed."""
    reserved: Records
    status: Records
    noise: Records
    """Empty, or for each operation the factors by which its stated times are off."""


def new_timing(data: ProblemData, *, noisy: bool = False) -> Timing:
    """Buffers for one thread. They hold nothing until `clear` or `time_plan` is called."""
    ops, machines, jobs = len(data.ops), len(data.machines), len(data.jobs)
    first_head = ops + len(data.anchors)
    links = dict.fromkeys(("machine_prev", "job_prev", "next_member", "pinned_load"), NONE)
    slots = table(SLOT, first_head + machines + jobs, **links)
    anchors, machine_heads, job_heads = np.split(
        slots[ops:], [first_head - ops, len(slots) - ops - jobs]
    )
    for name in ("start", "end", "work", "site"):
        anchors[name] = data.anchors[name]
    anchors["first_hold"], anchors["end_hold"] = (
        data.anchors["first_segment"],
        data.anchors["end_segment"],
    )
    anchors["is_placed"] = True
    machine_heads["end"], machine_heads["kind"] = data.machines["free_at"], data.machines["kind"]
    job_heads["end"], job_heads["site"] = data.jobs["leaves_at"], data.jobs["site"]
    holds = np.zeros(data.hold_room, data.holds.dtype)
    holds[: len(data.holds)] = data.holds
    return Timing(
        slots=slots,
        last=np.zeros(machines + jobs, np.int32),
        last_gap=np.zeros(machines, np.int32),
        gaps=np.zeros(MOST_GAPS, np.int32),
        placed=np.zeros(ops, np.int32),
        levels=np.zeros(data.resources["end_room"].max(initial=0), data.levels.dtype),
        level_ends=np.zeros(len(data.resources), np.int32),
        holds=holds,
        wanted=np.zeros(data.hold_room, WANT),
        taken=np.zeros(len(data.materials), np.int64),
        released=np.zeros(len(data.reservations), np.bool_),
        reserved=np.zeros(len(data.reservations), RESERVED),
        # Padded, so that threads never write to the same cache line.
        status=np.zeros(8, STATUS),
        noise=table(NOISE, ops if noisy else 0, work=1.0, setup=1.0, transport=1.0),
    )


@inline
def choose(data: ProblemData, slot: Record, option: int) -> None:
    chosen = data.options[option]
    slot.option, slot.machine = option, chosen.machine
    slot.site, slot.kind = chosen.site, chosen.kind


@inline
def job_lane(data: ProblemData, job: int) -> int:
    return len(data.machines) + job


@inline
def head_of(data: ProblemData, lane: int) -> int:
    return len(data.ops) + len(data.anchors) + lane


@inline
def machine_free_at(timing: Timing, machine: int) -> int:
    return int(timing.slots[timing.last[machine]].end)


@inline
def completion(data: ProblemData, timing: Timing, index: int) -> int:
    """The end of a job whose operations are all placed."""
    job = data.jobs[index]
    end = int(job.settled_until)
    for op in range(job.first_last, job.end_op):
        end = max(end, timing.slots[op].end)
    return end

"""The times of a plan, whole or partial.

Every operation waits in lanes: its machine's, its job's, and one for each resource that it needs.
A lane is a linked list behind a head, which stands for the past.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import NONE, Indexes, Records, Ticks, record, table
from shoploom.solver.runtime.jit import inline

SLOT = record(
    ticks="setup_start start end wait_after setup",
    indexes="option machine site kind machine_prev machine_next job_prev job_next",
)
"""`setup` is what the operation adds to total setup: its own, and any change to the next pin's."""

HOLD = record(indexes="prev next")
NOISE = record(ticks="release_slip", reals="work setup transport")


class Timing(NamedTuple):
    slots: Records
    """One an operation, then the head of each machine's lane, then of each job's."""
    holds: Records
    """The resource lanes: a row for each row of `ProblemData.needs`."""
    unit_free_at: Ticks
    """For each need, from its `first_unit`: when each unit is free after it, earliest first."""
    last: Indexes
    """The last slot of each machine, then of each job, then the last need of each resource."""
    noise: Records
    """Empty, or for each operation the factors by which its stated times are off."""


def new_timing(data: ProblemData, *, noisy: bool = False) -> Timing:
    """Buffers for one thread. They hold nothing until `clear` or `time_plan` is called."""
    ops, machines, jobs = len(data.ops), len(data.machines), len(data.jobs)
    slots = table(SLOT, ops + machines + jobs, machine_prev=NONE, job_prev=NONE)
    slots["wait_after"][:ops] = data.ops["wait_after"]
    slots["end"][ops:] = np.concatenate([data.machines["free_at"], data.jobs["leaves_at"]])
    slots["kind"][ops : ops + machines] = data.machines["kind"]
    slots["site"][ops + machines :] = data.jobs["site"]
    units = data.resources["capacity"][data.needs["resource"]].sum()
    unit_free_at = np.zeros(units, np.int64)
    unit_free_at[units - len(data.held_until) :] = data.held_until
    return Timing(
        slots,
        table(HOLD, len(data.needs), prev=NONE, next=NONE),
        unit_free_at,
        np.zeros(machines + jobs + len(data.resources), np.int32),
        table(NOISE, ops if noisy else 0, work=1.0, setup=1.0, transport=1.0),
    )


@inline
def job_lane(data: ProblemData, job: int) -> int:
    """The job's index in `Timing.last`; its head is that far after the operations' slots."""
    return len(data.machines) + job


@inline
def resource_lane(data: ProblemData, resource: int) -> int:
    return len(data.machines) + len(data.jobs) + resource


@inline
def resource_head(data: ProblemData, resource: int) -> int:
    return len(data.needs) - len(data.resources) + resource


@inline
def machine_free_at(timing: Timing, machine: int) -> int:
    return int(timing.slots[timing.last[machine]].end)


@inline
def completion(data: ProblemData, timing: Timing, job: int) -> int:
    """The end of what is placed of a job."""
    end = timing.slots[timing.last[job_lane(data, job)]].end
    return int(max(end, data.jobs[job].settled_until))

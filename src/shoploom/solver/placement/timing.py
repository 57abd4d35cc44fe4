"""The times of a plan, whole or partial.

Every operation waits in lanes: its machine's, its job's, and one for each resource that it needs.
A lane is a linked list behind a head, which stands for the past.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.arrays import NONE, Indexes, Records, Ticks, record, table
from shoploom.solver.jit import inline
from shoploom.solver.shop.model import Shop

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
    """The resource lanes: a row for each row of `Shop.needs`."""
    unit_free_at: Ticks
    """For each need, from its `first_unit`: when each unit is free after it, earliest first."""
    last: Indexes
    """The last slot of each machine, then of each job, then the last need of each resource."""
    noise: Records
    """Empty, or for each operation the factors by which its stated times are off."""


def new_timing(shop: Shop, *, noisy: bool = False) -> Timing:
    """Buffers for one thread. They hold nothing until `clear` or `time_plan` is called."""
    ops, machines, jobs = len(shop.ops), len(shop.machines), len(shop.jobs)
    slots = table(SLOT, ops + machines + jobs, machine_prev=NONE, job_prev=NONE)
    slots["wait_after"][:ops] = shop.ops["wait_after"]
    slots["end"][ops:] = np.concatenate([shop.machines["free_at"], shop.jobs["leaves_at"]])
    slots["kind"][ops : ops + machines] = shop.machines["kind"]
    slots["site"][ops + machines :] = shop.jobs["site"]
    units = shop.resources["capacity"][shop.needs["resource"]].sum()
    unit_free_at = np.zeros(units, np.int64)
    unit_free_at[units - len(shop.held_until) :] = shop.held_until
    return Timing(
        slots,
        table(HOLD, len(shop.needs), prev=NONE, next=NONE),
        unit_free_at,
        np.zeros(machines + jobs + len(shop.resources), np.int32),
        table(NOISE, ops if noisy else 0, work=1.0, setup=1.0, transport=1.0),
    )


@inline
def job_lane(shop: Shop, job: int) -> int:
    """The job's index in `Timing.last`; its head is that far after the operations' slots."""
    return len(shop.machines) + job


@inline
def resource_lane(shop: Shop, resource: int) -> int:
    return len(shop.machines) + len(shop.jobs) + resource


@inline
def resource_head(shop: Shop, resource: int) -> int:
    return len(shop.needs) - len(shop.resources) + resource


@inline
def machine_free_at(timing: Timing, machine: int) -> int:
    return int(timing.slots[timing.last[machine]].end)


@inline
def completion(shop: Shop, timing: Timing, job: int) -> int:
    """The end of what is placed of a job."""
    end = timing.slots[timing.last[job_lane(shop, job)]].end
    return int(max(end, shop.jobs[job].settled_until))

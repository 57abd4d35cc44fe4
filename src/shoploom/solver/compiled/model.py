"""The Shop: all that kernels know of a problem. Its size is linear in the input.

A Shop holds only what is left to decide. Pinned operations are reservations, and jobs with
nothing left to plan are folded into constants. A field pair `first_x`, `end_x` is a half-open
range of rows.
"""

from typing import NamedTuple

from shoploom.solver.runtime.arrays import Indexes, Reals, Records, Ticks, record

NEVER = 2**60
"""Work that cannot be done runs from here on, so placing never fails; such a plan is invalid."""
NO_DUE = 2**62
NO_KIND = 0

OPERATION = record(
    ticks="wait_after not_before previous_start",
    indexes="job first_option end_option first_need end_need previous_site",
    flags="pausable",
)
"""A job's operations are consecutive, in routing order. `previous_site` is NONE if it is new."""

OPTION = record(ticks="work", reals="cost", indexes="machine site kind")
"""`site` is the real machine. `machine` is the one waited for, which is the same, except that an
operation of zero length has a private machine, always free, listed after the real ones."""

JOB = record(
    ticks="release ready_at due settled_until leaves_at",
    reals="weight",
    indexes="first_op end_op site first_before end_before first_after end_after first_pin end_pin",
    flags="is_open",
)
"""`ready_at` is the release, or later if the present or a settled job says so. The jobs that must
finish before it, those that wait for it and an open job's pins are ranges of `links`."""

MACHINE = record(
    ticks="free_at",
    indexes="kind first_pin end_pin first_bucket end_bucket bucket_shift first_pair pair_mask",
    flags="anticipatory always_works",
)

KIND = record(ticks="setup", indexes="first_pair pair_mask")
"""A family on one machine, with the setup to it when no `between` row applies."""

PAIR = record(ticks="duration", indexes="to")
STRETCH = record(ticks="start end worked_before")
RESOURCE = record(indexes="capacity first_pin end_pin")

NEED = record(indexes="op resource first_unit")
"""One operation's use of one resource. The last rows, one a resource, stand for its past."""

PIN = record(
    ticks="start end setup_from arrive_by wait_after",
    indexes="machine site kind",
    flags="is_tight",
)
"""In order of machine and start. The setup of a tight pin is reserved too, and may not grow."""


class Goal(NamedTuple):
    weights: Reals
    """For each metric, in the order of METRICS."""
    settled: Reals
    """What pins and the past contribute to each metric; means are still sums."""
    job_count: int
    """Settled jobs included."""
    reassign_price: float
    shift_price: float
    """For each tick between an operation's start and its promised one."""


class ProblemData(NamedTuple):
    ops: Records
    options: Records
    jobs: Records
    machines: Records
    kinds: Records
    pairs: Records
    stretches: Records
    buckets: Indexes
    resources: Records
    needs: Records
    held_until: Ticks
    """When each unit of each resource is free at first, earliest first."""
    pins: Records
    links: Indexes
    site_count: int
    default_transport: int
    """NONE where the shop has no transport times at all."""
    goal: Goal

"""ProblemData: all that kernels know of a problem, as arrays whose size is linear in the input.

It holds only what is left to decide. Work whose place is settled is a reservation of its machine,
a dent in its resources' timelines, and an anchor for the arcs that leave it. A field pair
`first_x`, `end_x` is a half-open range of rows.
"""

from typing import NamedTuple

from shoploom.solver.runtime.arrays import Indexes, Reals, Records, record
from shoploom.solver.runtime.jit import bundle

NEVER = 2**60
"""Work that cannot be done runs from here on, so placing never fails; such a plan is invalid."""
NO_DUE = 2**62
NO_KIND = 0
SETUP, RUN = 1, 2
"""The phases in which a demand holds, as bits."""

OPERATION = record(
    ticks="ready_at not_before wait_after size previous_start",
    indexes="job first_option end_option first_arc end_arc first_out end_out first_use end_use "
    "reservation previous_site",
    flags="pausable is_open is_last overlaps waits_briefly shares is_plain",
)
"""A job's operations are consecutive, in routing order.

`ready_at` is when the job is there at the earliest, and `not_before` binds the start alone. Arcs
into it are rows of `arcs`, and those out of it rows of `out_arcs`. `reservation` is NONE unless it
is pinned, and `previous_site` unless an earlier plan had it. With `is_last` its job may end with
it. With `waits_briefly` the next operation has a greatest lag from it. It `shares` if it may take
resources or material, and `is_plain` if it only waits for arcs, a machine and a calendar.
"""

ARC = record(
    ticks="lag max_lag", reals="transfer_share", indexes="source target", flags="is_transported"
)
"""A source from `len(ops)` on is an anchor. A negative lag orders a plan, and delays nothing."""

ANCHOR = record(ticks="start end work", indexes="site first_segment end_segment")
"""Settled work that an arc leaves from. Its segments are rows of `holds`."""

OPTION = record(
    ticks="work max_duration",
    reals="cost",
    indexes="machine site kind family first_demand end_demand",
)
"""`site` is the real machine, and `machine` the lane that is waited for. They are the same, except
that work of zero length or on an unlimited machine has a private lane, after the real ones."""

JOB = record(
    ticks="release ready_at due deadline settled_until leaves_at",
    reals="weight earliness_weight",
    indexes="first_op end_op first_last site first_visit end_visit",
    flags="is_open is_chain",
)
"""`leaves_at` and `site` tell where its settled work leaves it. No operation before `first_last`
is its last. In a chain each operation has an arc from the one before."""

VISIT = record(ticks="arrive_by leaves_at", indexes="site reservation")
"""Settled work of an open job, around which the job's other operations must fit."""

_WORKING_TIME = "first_bucket end_bucket bucket_shift"

MACHINE = record(
    ticks="free_at batch_capacity least_work",
    reals="load_rate",
    indexes=f"kind first_reservation end_reservation first_pair pair_mask {_WORKING_TIME} "
    "first_demand end_demand",
    flags="anticipatory always_works is_unlimited",
)
"""`load_rate`, the cost of a tick, and the demands are an oven's: they count once for a load."""

KIND = record(ticks="setup", indexes="first_pair pair_mask")
"""A family on one machine, with the setup to it when no `between` row applies."""

PAIR = record(ticks="duration", reals="cost", indexes="to")
STRETCH = record(ticks="start end worked_before")

RESOURCE = record(
    ticks="capacity",
    indexes=f"first_level end_level first_room end_room {_WORKING_TIME}",
    flags="always_works",
)
"""Its levels are its timeline in an empty shop. Its room is where a timing keeps its own."""

LEVEL = record(ticks="since free")

DEMAND = record(
    ticks="amount", indexes="first_member end_member during", flags="is_staff is_attended"
)
"""Staff are held only while work goes on. Work stops when what `is_attended` leaves: staff, or
one named tool that has downtime."""

HOLD = record(ticks="start end amount", indexes="resource demand op")
"""With the resource NONE, it is a segment: a time in which the operation is processed."""

USE = record(ticks="quantity", indexes="material")
MATERIAL = record(indexes="first_supply end_supply")
SUPPLY = record(ticks="since total")
"""From when so much in all can be had. A material's last row has no limit."""

RESERVATION = record(
    ticks="setup_from start end work",
    indexes="kind op first_hold end_hold first_segment end_segment",
    flags="is_rigid",
)
"""In order of machine and start. Work in front of one may change its setup, so long as that
begins no earlier than `setup_from` and is not rigid. `op` is NONE unless it is a pin that work
must still arrive at. Only then has it holds, which go if the pin is released."""


@bundle
class Goal(NamedTuple):
    weights: Reals
    """For each metric."""
    later_weights: Reals
    """A row for each further objective that settles ties."""
    settled: Reals
    """What pins and the past contribute to each metric; means are still sums."""
    job_count: int
    """Settled jobs included."""
    reassign_price: float
    shift_price: float
    """For each tick between an operation's start and its previous one."""
    overdue_price: float
    """For each time unit past a deadline or a pin: more than the objective could gain by it."""


@bundle
class ProblemData(NamedTuple):
    ops: Records
    options: Records
    arcs: Records
    out_arcs: Indexes
    anchors: Records
    jobs: Records
    visits: Records
    machines: Records
    kinds: Records
    pairs: Records
    stretches: Records
    buckets: Indexes
    reservations: Records
    resources: Records
    levels: Records
    demands: Records
    members: Indexes
    holds: Records
    uses: Records
    materials: Records
    supplies: Records
    site_count: int
    default_transport: int
    """NONE where the shop has no transport times at all."""
    has_setup_costs: bool
    hold_room: int
    """How many holds a timing has room for. A plan that needs more is invalid."""
    grain: int
    """A number that divides every stated time."""
    goal: Goal

"""ProblemData: all that kernels know of a problem, as arrays whose size is linear in the input.

It holds only what is left to decide. Work whose place is settled is a reservation of its machine,
a dent in its resources' timelines, and an anchor for the arcs that leave it. A field pair
`first_x`, `end_x` is a half-open range of rows. A constraint's records are in its module."""

from typing import NamedTuple

from shoploom.solver.runtime.arrays import NONE, Indexes, Reals, Records, record
from shoploom.solver.runtime.jit import bundle, inline
from shoploom.solver.runtime.rng import Rng, below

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


MACHINE = record(
    ticks="free_at batch_capacity least_work min_segment",
    reals="load_rate",
    indexes="kind first_reservation end_reservation first_pair pair_mask first_bucket end_bucket "
    "bucket_shift first_demand end_demand",
    flags="anticipatory always_works is_unlimited",
)
"""`load_rate`, the cost of a tick, and the demands are an oven's: they count once for a load."""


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


@inline
def has_choice(data: ProblemData, op: int) -> bool:
    return bool(data.ops[op].end_option - data.ops[op].first_option > 1)


@inline
def other_option(data: ProblemData, rng: Rng, op: int, current: int) -> int:
    """One drawn evenly, for an operation that has a choice."""
    first, end = data.ops[op].first_option, data.ops[op].end_option
    option = first + below(rng, end - first - 1)
    return int(option + (option >= current))


@inline
def option_on(data: ProblemData, op: int, machine: int) -> int:
    for option in range(data.ops[op].first_option, data.ops[op].end_option):
        if data.options[option].machine == machine:
            return option
    return NONE

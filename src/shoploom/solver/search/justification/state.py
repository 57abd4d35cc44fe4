"""One thread's plans, each held as times and an option for every item, and a pass's buffers."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.features import Feature, features_of, minimises_makespan
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Indexes, Records, Ticks, ranges, record, table
from shoploom.solver.runtime.jit import bundle
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.runtime.vectors import WIDTH, Floats, aligned
from shoploom.solver.search.justification.shop import FAR, Shop
from shoploom.solver.search.justification.tuning import TUNING
from shoploom.solver.timing.prices import prices_of, typical_change, typical_work

ITEM = record(floats="moment start end leaves_at", indexes="mode bucket")
"""Those with an earlier `moment` are placed first. It is in real time, and the other times are in
that of the pass which set them."""

FIT = record(
    floats="ready setup setup_from setup_start lead",
    indexes="hole before",
)
"""The rest of an item's place. `before` is the kind that it is set up from, and `lead` the setup
for which its job had to be there in the last forward pass."""

LANE = record(floats="free_at first_free_at", indexes="hole_count kind first_kind")
HOLE = record(indexes="kind follower")
"""The kind that the machine has at its start, and the item that it ends at."""

TIMELINE = record(indexes="first_level end_level base")
"""A bank's levels so far. `base` is the next level of the empty shop, which begins at the end."""

MEMBER = record(reals="score", indexes="side")
"""One of the plans that are kept, and the direction of the pass that timed it."""

STATUS = record(
    reals="temperature best_score setup setup_cost",
    floats="mean_work least_work origin makespan tardiness",
    indexes="side best_side member_count turn first_free end_free",
    flags="has_improved is_reversible is_for_makespan minds_flow",
)
"""Items from `first_free` to `end_free` choose their options anew in the next pass. With
`is_reversible`, a backward pass gives a plan as true as a forward one."""


_DATED = Feature.DEADLINES | Feature.AWAITED_PINS
_REVERSIBLE = (
    Feature.MACHINE_CHOICE
    | Feature.TRANSPORT
    | Feature.LAGS
    | Feature.LINKS
    | Feature.OVERLAP
    | Feature.TOOLS
    | Feature.UNLIMITED_MACHINES
)


@bundle
class Scheme(NamedTuple):
    members: Records
    kept: Records
    """The items of one member after another."""
    trial: Records
    best: Records
    fits: Records
    releases: Floats
    """For all items forward, then for all backward."""
    order: Indexes
    bucket_ends: Indexes
    lanes: Records
    hole_times: Floats
    """For each lane, the starts of its latest holes and then their ends: a vector each."""
    holes: Records
    cursors: Indexes
    """For each calendar, the shift that was last looked at."""
    timelines: Records
    level_times: Floats
    level_free: Floats
    taken: Ticks
    status: Records
    rng: Rng


def new_scheme(data: ProblemData, shop: Shop, members: int, rng: Rng) -> Scheme:
    count, grain, sites = len(data.ops), data.grain, data.machines[: data.site_count]
    work = typical_work(data)
    items = table(ITEM, count + len(data.anchors) + 1, leaves_at=-FAR)
    items["leaves_at"][count:-1] = data.anchors["end"] / grain
    releases = np.tile(data.ops["ready_at"][shop.tasks["op"]] / grain, 2)
    bases = shop.banks["end_base"] - shop.banks["first_base"]
    # A bank has a need for each phase at most, and each need splits two levels.
    rooms = ranges(bases[::2] + 6 * count + 2, "level")
    room = int(rooms["end_level"].max(initial=0))
    return Scheme(
        members=table(MEMBER, members),
        kept=np.tile(items, members),
        trial=items.copy(),
        best=items.copy(),
        fits=table(FIT, count),
        releases=releases.astype(np.float32),
        order=np.zeros(count, np.int32),
        bucket_ends=np.zeros(2 * count + 1, np.int32),
        lanes=table(
            LANE, len(sites), first_free_at=sites["free_at"] / grain, first_kind=sites["kind"]
        ),
        hole_times=aligned(2 * WIDTH * len(sites)),
        holes=table(HOLE, 2 * WIDTH * len(sites)),
        cursors=shop.calendars["first_shift"].copy(),
        timelines=table(TIMELINE, len(bases) // 2, **rooms),
        level_times=aligned(room),
        level_free=aligned(room * WIDTH),
        taken=np.zeros(len(data.materials), np.int64),
        # Padded, so that threads never write to the same cache line.
        status=table(
            STATUS,
            3,
            mean_work=work / grain,
            least_work=max(1.0, shop.modes["work"].min()),
            is_reversible=_is_reversible(data, shop),
            is_for_makespan=minimises_makespan(data) and not features_of(data) & _DATED,
            minds_flow=prices_of(data).flow > TUNING.least_flow_share * typical_change(data) / work,
        ),
        rng=rng,
    )


def _is_reversible(data: ProblemData, shop: Shop) -> bool:
    """Whether nothing is tied to a date, so that a mirrored plan can be moved to begin at 0."""
    begins_empty = not (data.ops["ready_at"].any() or data.machines["free_at"].any())
    is_steady = len(shop.calendars) == 0 and len(shop.base_times) == 2 * len(shop.banks)
    is_undated = features_of(data) in _REVERSIBLE and len(data.anchors) == 0
    return minimises_makespan(data) and begins_empty and is_steady and is_undated

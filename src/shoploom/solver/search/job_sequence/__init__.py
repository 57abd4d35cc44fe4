"""A search on one order of whole jobs, for shops in which that order says most of a plan.

Those are shops whose jobs flow one way, and shops in which they may hardly wait.
"""

from functools import cache, partial

import numpy as np

from shoploom.solver.compiled.features import Feature, features_of, minimises_makespan
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.search.job_sequence.by_placement_rule import PlacedDecoder
from shoploom.solver.search.job_sequence.by_stage import StageDecoder
from shoploom.solver.search.job_sequence.decoder import Recipe
from shoploom.solver.search.job_sequence.flow import FlowDecoder
from shoploom.solver.search.job_sequence.flow.iterated_greedy import setup_count
from shoploom.solver.search.job_sequence.hybrid_flow import JOB_BITS, HybridFlowDecoder
from shoploom.solver.search.job_sequence.lines import (
    LineDecoder,
    link_count,
    no_wait_flow,
    one_stage,
)
from shoploom.solver.search.job_sequence.no_wait import RigidDecoder, meeting_count, rigid_starts
from shoploom.solver.search.job_sequence.routes import (
    Routes,
    counts_last_end,
    routes_of,
    starts_level,
)
from shoploom.solver.search.job_sequence.search import SequenceSearch
from shoploom.solver.search.job_sequence.tuning import TUNING
from shoploom.solver.search.tables import option_owners, ready_times
from shoploom.solver.timing.plan import Candidate

SUPPORTS = (
    Feature.MACHINE_CHOICE
    | Feature.SETUPS
    | Feature.SETUP_COSTS
    | Feature.TRANSPORT
    | Feature.LAGS
    | Feature.CALENDARS
    | Feature.OPEN_JOBS
    | Feature.LINKS
    | Feature.EARLIEST_STARTS
    | Feature.MAX_LAGS
    | Feature.OVERLAP
    | Feature.TOOLS
    | Feature.PEOPLE
    | Feature.UNLIMITED_MACHINES
    | Feature.OVENS
    | Feature.MATERIAL
    | Feature.RESERVATIONS
    | Feature.AWAITED_PINS
    | Feature.DEADLINES
    | Feature.EARLINESS
)


def suits(data: ProblemData) -> bool:
    return bool(recipes_for(data))


def start(context: Context, first: Candidate) -> Search:
    return SequenceSearch(context, first, recipes_for(context.data))


_IN_ANY_ORDER = Feature.SETUPS | Feature.SETUP_COSTS | Feature.TRANSPORT | Feature.LAGS
_BY_STAGE = (
    _IN_ANY_ORDER
    | Feature.MACHINE_CHOICE
    | Feature.CALENDARS
    | Feature.EARLIEST_STARTS
    | Feature.UNLIMITED_MACHINES
    | Feature.DEADLINES
    | Feature.EARLINESS
)
"""What is timed without the placement rule."""
_OVERLOOKED = (
    Feature.TOOLS
    | Feature.PEOPLE
    | Feature.MATERIAL
    | Feature.OVERLAP
    | Feature.RESERVATIONS
    | Feature.AWAITED_PINS
)
"""What the fast decoders leave to the placement rule. Where it matters, they lose their trial."""
_RIGID = _IN_ANY_ORDER | Feature.MAX_LAGS | Feature.DEADLINES | Feature.EARLINESS


def recipes_for(data: ProblemData) -> list[Recipe]:
    """Which decoders are worth trying on a shop: the fastest that see what matters in it.

    None where an order of jobs says too little of a plan.
    """
    if len(data.jobs) < TUNING.fewest_jobs or len(data.options) > TUNING.most_options:
        return []
    used, routes = features_of(data), routes_of(data)
    if Feature.MAX_LAGS in used and used in _RIGID and (rigid := _rigid(data, routes)):
        return rigid
    recipes = []
    if routes.onward_share == 1 and used in _BY_STAGE | _OVERLOOKED:
        recipes = _by_stage(data, routes, used & ~_OVERLOOKED)
        if used in _BY_STAGE:
            return recipes
    sources, targets = data.arcs["source"], data.arcs["target"]
    is_inner = sources < len(data.ops)
    links = (data.ops["job"][sources[is_inner]] != data.ops["job"][targets[is_inner]]).sum()
    flows = routes.onward_share >= TUNING.flowing and 2 * links < len(data.jobs)
    holds_together = 2 * data.ops["waits_briefly"].sum() >= len(data.ops) - len(data.jobs) > 0
    if (flows or holds_together) and len(data.options) <= TUNING.most_placed_options:
        recipes.append(PlacedDecoder)
    return recipes


def _rigid(data: ProblemData, routes: Routes) -> list[Recipe]:
    starts = rigid_starts(data)
    if starts is None:
        return []
    jobs = len(data.jobs)
    is_flow = routes.visits_all and routes.stage_count > 1
    if (
        is_flow
        and jobs * jobs <= TUNING.most_links
        and jobs * len(data.ops) <= TUNING.most_overlaps
    ):
        return [partial(LineDecoder, layout=cache(partial(no_wait_flow, data, starts)))]
    if meeting_count(data) > TUNING.most_meetings:
        return []
    ways = (False, True) if _is_reversible(data) else (False,)
    return [partial(RigidDecoder, starts=starts, is_mirrored=each) for each in ways]


def _by_stage(data: ProblemData, routes: Routes, used: Feature) -> list[Recipe]:
    if len(data.ops) == len(data.jobs) and _fits_lines(data):
        return [partial(LineDecoder, layout=cache(partial(one_stage, data)))]
    is_flow = routes.visits_all and used in _IN_ANY_ORDER and minimises_makespan(data)
    if is_flow and routes.stage_count > 1 and setup_count(data) <= TUNING.most_setups:
        return [FlowDecoder]
    if used in Feature.MACHINE_CHOICE | Feature.DEADLINES and _has_like_machines(data, routes):
        return [partial(HybridFlowDecoder, from_both_ends=_is_reversible(data))]
    has_choice = Feature.MACHINE_CHOICE in used
    may_pass = has_choice or not routes.visits_all or Feature.LAGS in used
    return [
        partial(StageDecoder, routes=routes, takes_arrivals=takes_arrivals, thrift=thrift)
        for thrift in (0.5, 2.0)[: 1 + has_choice]
        for takes_arrivals in (False, True)[: 1 + may_pass]
    ]


def _fits_lines(data: ProblemData) -> bool:
    has_few = len(np.unique(data.options["machine"])) <= TUNING.most_lines
    return has_few and link_count(data) <= TUNING.most_links


def _has_like_machines(data: ProblemData, routes: Routes) -> bool:
    """Whether every job may take every machine of every stage, at the same time and cost."""
    ops, options, jobs = data.ops, data.options, len(data.jobs)
    firsts = options[ops["first_option"][option_owners(data)]]
    horizon = (float(options["work"].sum()) + ready_times(data).max()) / data.grain
    return bool(
        routes.visits_all
        and len(options) == jobs * len(np.unique(options["site"]))
        and (options["work"] == firsts["work"]).all()
        and (options["cost"] == firsts["cost"]).all()
        and np.ptp(data.machines["free_at"][options["site"]]) == 0
        and jobs < 1 << JOB_BITS
        and horizon < 1 << 61 - JOB_BITS
    )


def _is_reversible(data: ProblemData) -> bool:
    """A shop is the same backwards if all is ready at once, and only the last end counts."""
    return counts_last_end(data) and starts_level(data)

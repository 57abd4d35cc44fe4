"""The risk of a revised plan: the past is certain, and what is planned varies."""

from collections.abc import Collection

from shoploom.domain.revision.model import Revision
from shoploom.domain.revision.remaining import FloorState, remaining, with_all_before
from shoploom.domain.revision.rows import Row
from shoploom.schemas.metrics import METRICS
from shoploom.schemas.request import Uncertainty
from shoploom.solver.contract import Result, SolveError
from shoploom.solver.reschedule.goal import MEANS_OVER_JOBS
from shoploom.solver.reschedule.replanning import Replanning
from shoploom.solver.risk.report import RiskDocument, measure_risks

_OF_MACHINES = ("total_setup", "total_cost", "total_idle")


def risk_of(
    plan: Collection[Row],
    revision: Revision,
    floor: FloorState,
    uncertainty: Uncertainty,
    result: Result,
) -> RiskDocument | None:
    """None for a plan that only just fits closing machines, in a way that a replay cannot."""
    left = remaining(floor, {each.key for each in revision.unscheduled}, also=floor.index.jobs)
    certain = with_all_before(left, {row.key: row for row in plan}, revision.setting_up)
    try:
        replay = Replanning(left, plan, certain, revision.levels(), {}, waits_for_dues=True)
    except SolveError:
        return None
    candidate = replay.candidate(plan, keep_starts=True)
    if not candidate.is_valid:
        return None
    [risk] = measure_risks(
        replay.builder, [candidate.plan], uncertainty, result.seed, result.threads
    )
    schedule = result.best.schedule
    for name in (*_OF_MACHINES, *MEANS_OVER_JOBS):
        # The replay knows nothing of what the past has used, and counts incomplete jobs.
        scale = len(left.jobs) / max(len(schedule["jobs"]), 1) if name in MEANS_OVER_JOBS else 1
        rest = schedule["metrics"][name] - scale * float(candidate.metrics[METRICS.index(name)])
        spread = risk["metrics"][name]
        risk["metrics"][name] = {at: round(max(scale * v + rest, 0), 6) for at, v in spread.items()}
    chances = {job["id"]: job["on_time_probability"] for job in risk["jobs"]}
    chances |= {each.job: 0.0 for each in revision.unscheduled}
    risk["jobs"] = [{"id": name, "on_time_probability": chances[name]} for name in floor.index.jobs]
    return risk

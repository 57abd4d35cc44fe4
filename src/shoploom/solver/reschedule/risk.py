"""The risk of a revised plan: the past is certain, and what is planned varies."""

from shoploom.domain.revision.future.freezing import frozen_part
from shoploom.domain.revision.model import Slot
from shoploom.schemas.request import Uncertainty
from shoploom.solver.contract import Result, SolveError
from shoploom.solver.reschedule.document import Scribe
from shoploom.solver.reschedule.replanning import Replanning
from shoploom.solver.risk.report import RiskDocument, measure_risks


def risk_of(
    plan: list[Slot], scribe: Scribe, uncertainty: Uncertainty, result: Result
) -> RiskDocument | None:
    """None for a plan that only just fits closing machines, in a way that a replay cannot."""
    revision, plant = scribe.revision, scribe.plant
    slots = {slot.key: slot for slot in plan}
    under_way = {setup.slot.key for setup in revision.changeovers}
    fixed = frozen_part(plant, revision.now, revision.history, revision.lost, slots, under_way)
    certain = [slot for slot in plan if slot.key in fixed]
    try:
        replay = Replanning(revision, plant, certain, scribe.past(certain))
        replay.keep_pauses(plan)
    except SolveError:
        return None
    candidate = replay.candidate(plan)
    if not candidate.is_valid:
        return None
    [risk] = measure_risks(
        replay.builder, [candidate.plan], uncertainty, result.seed, result.threads
    )
    incomplete = {stranded.job for stranded in revision.unscheduled}
    for job in risk["jobs"]:
        if job["id"] in incomplete:
            job["on_time_probability"] = 0.0
    return risk

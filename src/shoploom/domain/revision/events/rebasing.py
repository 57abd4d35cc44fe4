"""A snapshot's times, counted from the origin of the chain in place of its own `start`."""

from typing import TypeVar

from pydantic import BaseModel

from shoploom.domain.clock import Clock, to_units
from shoploom.schemas.problem import Job, Material, Problem

M = TypeVar("M", bound=BaseModel)


def rebased(snapshot: Problem, chain: Problem) -> tuple[Problem, int]:
    """Also gives the snapshot's own time 0. Both have the same unit, and a `start` or none."""
    own, clock = Clock.of(snapshot), Clock.of(chain)
    offset = clock.ticks_at(own.origin) if own.origin else 0
    changes: dict[str, object] = {
        name: getattr(chain, name)
        for name in ("start", "timezone")
        if getattr(chain, name) != getattr(snapshot, name)
    }
    if offset or "timezone" in changes:
        shift = _Shift(own, offset, keeps_text="timezone" not in changes)
        releases = {job.id: clock.time(job.release) for job in chain.jobs}
        changes |= {
            "jobs": [shift.job(job, releases.get(job.id)) for job in snapshot.jobs],
            "machines": [shift.periods(each, "downtime") for each in snapshot.machines],
            "resources": [shift.periods(each, "downtime") for each in snapshot.resources],
            "calendars": [shift.periods(each, "overtime") for each in snapshot.calendars],
            "materials": [shift.material(each) for each in snapshot.materials],
        }
    return snapshot.model_copy(update=changes), offset


class _Shift:
    def __init__(self, clock: Clock, offset: int, *, keeps_text: bool) -> None:
        self.clock, self.offset, self.keeps_text = clock, offset, keeps_text

    def times(self, model: M, *names: str) -> M:
        changes = {
            name: to_units(self.offset + self.clock.time(value, is_due=name in ("due", "deadline")))
            for name in names
            if (value := getattr(model, name)) is not None
            and not (isinstance(value, str) and self.keeps_text)
        }
        return model.model_copy(update=changes) if changes else model

    def periods(self, owner: M, name: str) -> M:
        periods = [self.times(period, "start", "end") for period in getattr(owner, name)]
        return owner.model_copy(update={name: periods}) if periods else owner

    def job(self, job: Job, known_release: int | None) -> Job:
        operations = [
            each.model_copy(update={"pin": self.times(each.pin, "start")}) if each.pin else each
            for each in job.operations
        ]
        changes: dict[str, object] = {"operations": operations}
        if job.release == 0 and known_release is not None and known_release <= self.offset:
            # It only says that the job is released, which must not restart its flow time.
            changes["release"] = to_units(known_release)
        return self.times(job, "release", "due", "deadline").model_copy(update=changes)

    def material(self, material: Material) -> Material:
        changes: dict[str, object] = {
            "deliveries": [self.times(row, "at") for row in material.deliveries]
        }
        if material.lead_time is not None:
            lead_time = self.offset + self.clock.time_or_duration(material.lead_time)
            changes["lead_time"] = to_units(max(lead_time, 0))
        return material.model_copy(update=changes)

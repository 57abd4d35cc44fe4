"""Which work cannot be planned as things are, and why."""

from collections import Counter
from collections.abc import Collection

from shoploom.domain.revision.model import Key, Work
from shoploom.domain.revision.plant import Plant, named
from shoploom.domain.ticks import FOREVER

_MOST_MACHINES_NAMED = 8


def impossible_work(plant: Plant, now: int, history: Collection[Work]) -> dict[Key, str]:
    """What no order of the work could fit in."""
    if all(time.lasting_stretch == FOREVER for time in plant.times.values()):
        return {}
    begun = {row.key for row in history}
    halted = [row for row in history if row.owed]
    reasons = {
        row.key: f"It has {plant.clock.describe_length(row.owed)} of work left on machine "
        f"'{row.machine}', and resumes when that is repaired."
        for row in halted
    }
    blocked_jobs = {row.job: row.key for row in halted}
    held = Counter(need for row in halted for need in plant.operation(row.key).needs)
    resources = plant.instance.resources
    for key in (key for key in plant.steps if key not in begun):
        taken = [n for n in plant.operation(key).needs if held[n] >= resources[n].units]
        if key[0] in blocked_jobs:
            reasons[key] = waits_for(blocked_jobs[key[0]])
        elif taken:
            name = resources[taken[0]].id
            reasons[key] = f"It needs '{name}', which is held by work that waits for a repair."
        elif not _fits_alone(plant, key, now):
            reasons[key] = no_machine(plant, key)
    return with_dependents(plant, reasons, begun)


def with_dependents(
    plant: Plant, reasons: dict[Key, str], begun: Collection[Key]
) -> dict[Key, str]:
    causes = {key: key for key in reasons}
    result = dict(reasons)
    for key in plant.steps if reasons else ():
        cause = next((causes[each] for each in plant.predecessors(key) if each in causes), None)
        if cause and key not in causes and key not in begun:
            causes[key], result[key] = cause, waits_for(cause)
    return result


def waits_for(cause: Key) -> str:
    return f"It depends on {named(cause)}, which is unscheduled."


def no_machine(plant: Plant, key: Key) -> str:
    reasons = []
    for option in plant.operation(key).options[:_MOST_MACHINES_NAMED]:
        name = plant.instance.machines[option.machine].id
        time, length = plant.times[name], plant.clock.describe_length(option.work)
        if time.closes_at < FOREVER:
            since = plant.clock.describe(time.closes_at)
            reasons.append(f"machine '{name}' is down from {since} until further notice")
        else:
            reasons.append(f"machine '{name}' has no unbroken stretch of {length} left")
    return f"No machine can do it: {'; '.join(reasons)}."


def _fits_alone(plant: Plant, key: Key, now: int) -> bool:
    operation, ready = plant.operation(key), max(now, plant.job(key).release)
    for machine, work, *_ in operation.options:
        time = plant.times[plant.instance.machines[machine].id]
        if work <= time.lasting_stretch:
            return True
        if time.earliest_run(ready, work, operation.pausable)[1] < FOREVER:
            return True
    return False

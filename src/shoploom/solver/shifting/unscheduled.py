"""Which work cannot be planned as things are, and why."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from shoploom.domain.clock import to_units
from shoploom.domain.model import material_shortages, operation_at, pinned_steps
from shoploom.domain.outlook import MOST_NAMED
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.remaining import FloorState, is_halted
from shoploom.domain.revision.rows import Key, Work, named
from shoploom.domain.ticks import FOREVER
from shoploom.solver.feasibility.obstacles import obstacles


def held_work(floor: FloorState, held: Collection[str]) -> dict[Key, str]:
    return {
        (name, operation.id): f"Job '{name}' is on hold."
        for name in held
        if name in floor.index.jobs
        for operation in floor.index.job(name).operations
        if (name, operation.id) not in floor.works
    }


def why_interrupted(work: Work, index: Index, now: int) -> str:
    left, machine = index.clock.describe_length(work.remaining), work.row.machine
    when = "that is repaired" if is_halted(work, index, now) else "all that it needs is back"
    return f"It has {left} of work left on machine '{machine}', and resumes when {when}."


def impossible_work(floor: FloorState, left: Index) -> dict[Key, str]:
    """What no order of the work could fit in."""
    unfixed = [step for key, step in left.steps.items() if not left.operation(key).fixed]
    for step in pinned_steps(left.instance):
        operation_at(left.instance, step).pin = None  # It may yet be released.
    return {
        left.key(*step): _in_words(floor, left, left.key(*step), clauses)
        for step, clauses in obstacles(left.instance, left.clock, unfixed).items()
    }


def why_stuck(floor: FloorState, left: Index, stuck: Collection[Key]) -> dict[Key, str]:
    """For those of them that do not only wait for another."""
    short, reasons = material_shortages(left.instance), {}
    for key in stuck:
        if any(before in stuck for before, _ in left.predecessors(key)):
            continue
        lacking = next((at for at in left.operation(key).consumes if at[0] in short), None)
        if lacking:
            (need, supply), name = short[lacking[0]], left.instance.materials[lacking[0]].id
            reasons[key] = (
                f"It takes {to_units(lacking[1])} of material '{name}', which is short by "
                f"{to_units(need - supply)}: stock and deliveries come to {to_units(supply)}."
            )
        else:
            clause = "other work takes the time that its machines, people or tools have left"
            reasons[key] = _in_words(floor, left, key, [clause])
    return reasons


def with_dependents(floor: FloorState, reasons: Mapping[Key, str]) -> dict[Key, str]:
    if not reasons:
        return {}
    index, result = floor.index, dict(reasons)
    followers: dict[Key | str, list[Key]] = defaultdict(list)
    for key in (key for key in index.steps if key not in floor.works):
        job, jobs = index.job(key[0]), index.instance.jobs
        whole = [*job.after, *(at.job for at in index.operation(key).after if at.operation is None)]
        for source, _ in index.predecessors(key):
            followers[source].append(key)
        for position in whole:
            followers[jobs[position].id].append(key)
    for name, _ in (key for key in reasons if key in floor.works and index.job(key[0]).is_open):
        # The job is where that work stopped.
        steps = ((name, operation.id) for operation in index.job(name).operations)
        followers[name] += [key for key in steps if key not in floor.works]
    causes = [(key, key) for key in reasons]
    for key, cause in causes:
        for follower in (*followers.pop(key, ()), *followers.pop(key[0], ())):
            if follower not in result:
                result[follower] = f"It depends on {named(cause)}, which is unscheduled."
                causes.append((follower, cause))
    return result


def _in_words(floor: FloorState, left: Index, key: Key, clauses: list[str]) -> str:
    if work := floor.works.get(key):
        return why_interrupted(work, floor.index, floor.now)
    machines = [left.instance.machines[option.machine] for option in left.operation(key).options]
    if all(machine.timeline.closes_at <= floor.now < FOREVER for machine in machines):
        clauses = [
            f"machine '{machine.id}' is down from "
            f"{left.clock.describe(machine.timeline.closes_at)} until further notice"
            for machine in machines
        ]
    return f"No machine can do it: {'; '.join(list(dict.fromkeys(clauses))[:MOST_NAMED])}."

"""The instance that is left to plan. Its size does not depend on the length of the history."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import TypeVar

from shoploom.domain.model import (
    NO_FAMILY,
    Instance,
    Job,
    Link,
    Material,
    Operation,
    Outage,
    Past,
    Pin,
    SetupRule,
    sets_up,
)
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.model import Revision
from shoploom.domain.revision.past.setups import SetupUnderWay
from shoploom.domain.revision.rows import Key, Row, Work
from shoploom.domain.ticks import FOREVER, TICKS_PER_UNIT


@dataclass(frozen=True)
class FloorState:
    """The state of the floor at `now`."""

    index: Index
    now: int
    works: Mapping[Key, Work]
    families: Mapping[str, str | None]
    released_pins: Mapping[Key, int]
    """Each with its start, before which its operation still does not begin."""

    @classmethod
    def of(cls, revision: Revision) -> "FloorState":
        index = Index.of(revision.problem, revision.facts.forgotten_until)
        works = {work.row.key: work for work in revision.history}
        pins = {pin.key: pin.start for pin in revision.released_pins}
        return cls(index, revision.now, works, revision.families, pins)


def remaining(floor: FloorState, unscheduled: Collection[Key], also: Collection[str] = ()) -> Index:
    """Of the finished jobs it has only those that others wait for, and those named in `also`.

    Work that is done or running is fixed. Paused work is an operation as long as what remains.
    """
    whole = floor.index.instance
    steps = _steps_kept(floor, unscheduled, also)
    positions = {job: position for position, job in enumerate(steps)}
    instance = Instance(
        machines=[replace(machine, free_at=floor.now) for machine in whole.machines],
        jobs=[_job(floor, job, steps, positions) for job in steps],
        resources=[replace(resource) for resource in whole.resources],
        transport=whole.transport,
        families=whole.families,
        now=floor.now,
        materials=_materials(floor),
    )
    placed = (work.row.end for key, work in floor.works.items() if key not in unscheduled)
    instance.past = Past(makespan=max(placed, default=0))
    left = Index(instance, floor.index.clock)
    for name, family in floor.families.items():
        left.machine(name).family = left.family(family)
    for key in left.steps:
        if (work := floor.works.get(key)) and work.state != "paused":
            left.operation(key).fixed = left.placement(work.row)
        elif work:
            _keep_from_fresh_work(left, key)
    for key in unscheduled:
        if (work := floor.works.get(key)) and work.state == "running":
            _wait_for_repair(left, work)
    return left


def fix(left: Index, rows: Iterable[Row]) -> None:
    for row in rows:
        left.operation(row.key).fixed = left.placement(row)


def note_previous(left: Index, rows: Mapping[Key, Row]) -> None:
    for key in rows.keys() & left.steps.keys():
        left.operation(key).previous = Pin(left.machines[rows[key].machine], rows[key].start)


def go_on_with(left: Index, setup: SetupUnderWay) -> None:
    """The machine gets a family of its own, from which the setup takes what remains of it."""
    machine = left.machine(setup.row.machine)
    option = left.option(setup.row.key, machine.id, setup.row.option)
    assert option is not None
    if not sets_up(option.family):
        return
    rule, family = machine.setup, left.family("")
    onward = {(family, to): time for (at, to), time in rule.between.items() if at == option.family}
    between = rule.between | onward | {(family, option.family): setup.remaining}
    machine.family, machine.setup = family, replace(rule, between=between)


def is_halted(work: Work, index: Index, now: int) -> bool:
    """Whether its machine stops, until further notice, before it is done."""
    return index.times[work.row.machine].finish(now, work.remaining) >= FOREVER


def _wait_for_repair(left: Index, work: Work) -> None:
    """Such work keeps its machine and its tools."""
    now, machine = left.instance.now, left.machine(work.row.machine)
    if not is_halted(work, left, now):
        return
    machine.free_at = max(machine.free_at, machine.timeline.closes_at * (not machine.unlimited))
    for use in work.row.uses:
        resource = left.instance.resources[left.resources[use.resource]]
        if use.end >= now and not resource.is_person:
            resource.outages = tuple(sorted([*resource.outages, Outage(now, FOREVER, use.amount)]))


def _steps_kept(
    floor: FloorState, unscheduled: Collection[Key], also: Collection[str]
) -> dict[int, dict[int, int]]:
    """For each job that is kept, the new position of each operation that is."""
    jobs, wanted = floor.index.instance.jobs, set()
    for index, job in enumerate(jobs):
        works = (floor.works.get((job.id, operation.id)) for operation in job.operations)
        if job.id in also or any(work is None or work.state != "done" for work in works):
            links = (link.job for operation in job.operations for link in operation.after)
            wanted.update([index, *job.after, *links])
    kept = {}
    for index in sorted(wanted):
        job = jobs[index]
        steps = [
            at for at, each in enumerate(job.operations) if (job.id, each.id) not in unscheduled
        ]
        if steps:
            kept[index] = {step: position for position, step in enumerate(steps)}
    return kept


def _job(
    floor: FloorState, index: int, steps: dict[int, dict[int, int]], positions: dict[int, int]
) -> Job:
    job, own = floor.index.instance.jobs[index], steps[index]
    operations = []
    for step in own:
        operation = _operation(floor, job.id, job.operations[step])
        if operation.after:
            operation.after = tuple(
                Link(positions[other], None if at is None else steps[other][at], wait)
                for other, at, wait in operation.after
                if other in steps and (at is None or at in steps[other])
            )
        if step + 1 < len(job.operations):
            if step + 1 not in own:
                operation.max_wait_after, operation.transfer_share = FOREVER, 1.0
            elif (job.id, job.operations[step + 1].id) in floor.works:
                operation.max_wait_after = FOREVER
        operations.append(operation)
    if job.is_open:
        _resume_first(floor, job.id, positions[index], operations)
    after = tuple(positions[other] for other in job.after if other in positions)
    kept = replace(job, operations=operations, after=after)
    if len(own) < len(job.operations):
        kept.due = kept.deadline = None
    return kept


def _resume_first(floor: FloorState, job: str, position: int, operations: list[Operation]) -> None:
    """An open job is at one machine at a time, and stays where its work is paused."""
    works = [floor.works.get((job, operation.id)) for operation in operations]
    paused = [step for step, work in enumerate(works) if work and work.state == "paused"]
    for step, operation in enumerate(operations):
        if step in paused:
            operation.after = ()  # It has begun, and a link to the rest would close a cycle.
        elif works[step] is None:
            operation.after += tuple(Link(position, other, 0) for other in paused)


def _operation(floor: FloorState, job: str, stated: Operation) -> Operation:
    key, operation = (job, stated.id), stated.copy()
    operation.fixed = None
    if key in floor.released_pins:
        operation.pin, operation.not_before = None, floor.released_pins[key]
    if (work := floor.works.get(key)) is None:
        return operation
    operation.consumes, operation.pin, operation.not_before = (), None, 0
    if work.state == "paused":
        option = stated.options[floor.index.placement(work.row).option]
        machine = floor.index.instance.machines[option.machine]
        done = (option.work - work.remaining) / TICKS_PER_UNIT * (not machine.batch_capacity)
        operation.options = [
            option._replace(
                work=work.remaining,
                cost=option.cost - done * machine.cost_rate,
                demands=option.demands if work.remaining else (),
                max_duration=max(option.max_duration - option.work, 0) + work.remaining
                if option.max_duration < FOREVER
                else FOREVER,
            )
        ]
    return operation


def _materials(floor: FloorState) -> list[Material]:
    """Stock at `now`. Work that has begun has had its material, whatever the books say."""
    materials = floor.index.instance.materials
    taken: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for key, work in floor.works.items() if materials else ():
        for position, quantity in floor.index.operation(key).consumes:
            taken[position].append((work.row.start, -quantity))
    left = []
    for index, material in enumerate(materials):
        stock, arrived = material.stock, [at for at in material.deliveries if at[0] <= floor.now]
        for _, change in sorted([*arrived, *taken[index]], key=lambda at: (at[0], -at[1])):
            stock = max(stock + change, 0)
        left.append(replace(material, stock=stock, deliveries=material.deliveries[len(arrived) :]))
    return left


_Value = TypeVar("_Value", int, float)


def _keep_from_fresh_work(left: Index, paused: Key) -> None:
    """Work that was taken out of an oven goes back in a load of its own.

    The rows of a load share their `start`, and such work has had its start. It gets a twin of its
    family, which no fresh work has, and which takes the same setups.
    """
    operation = left.operation(paused)
    (option,) = operation.options
    machine = left.instance.machines[option.machine]
    if not (machine.batch_capacity and sets_up(option.family)):
        return
    twin = left.family(f"\0paused {option.family}")
    operation.options = [option._replace(family=twin)]
    if machine.setup.has_times:
        machine.setup = _with_twin(machine.setup, option.family, twin)


def _with_twin(rule: SetupRule, family: int, twin: int) -> SetupRule:
    if family == NO_FAMILY:
        return replace(rule, to_family=rule.to_family | {twin: 0})

    def doubled(table: dict[tuple[int, int], _Value]) -> dict[tuple[int, int], _Value]:
        return {
            (before, after): value
            for pair, value in table.items()
            for before, after in product(*((at, twin) if at == family else (at,) for at in pair))
        }

    return replace(
        rule,
        between=doubled({(family, family): 0} | rule.between),
        to_family=rule.to_family | {twin: rule.to_family.get(family, rule.default)},
        costs=doubled(rule.costs),
    )


def with_all_before(left: Index, rows: Mapping[Key, Row], seeds: Iterable[Key]) -> set[Key]:
    """Frozen work, with what precedes it in its routings and on the machines of `rows`."""
    found = set(queue := list(seeds))
    lines: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in sorted(rows.values(), key=lambda row: -row.start) if queue else ():
        for line in _lines(left, row):
            lines[line].append(row)
    for key in queue:
        before = [other for other, _ in left.predecessors(key)]
        for line in _lines(left, rows[key]) if key in rows else ():
            while lines[line] and lines[line][-1].start <= rows[key].start:
                before.append(lines[line].pop().key)
        for other in before:
            if other not in found and not left.operation(other).fixed:
                found.add(other)
                queue.append(other)
    return found


def _lines(left: Index, row: Row) -> list[tuple[str, str]]:
    """What does one thing at a time."""
    takes_machine = row.end > row.start and not left.machine(row.machine).unlimited
    lines = [("machine", row.machine)] if takes_machine else []
    return [*lines, ("job", row.job)] if left.job(row.job).is_open else lines

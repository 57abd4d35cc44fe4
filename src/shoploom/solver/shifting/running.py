"""When the work that is running will end. It comes before all else for people and tools."""

import math
from collections.abc import Mapping

from shoploom.domain.calendar import merged
from shoploom.domain.model import (
    NO_FAMILY,
    Demand,
    Instance,
    Job,
    Machine,
    Operation,
    Option,
    Phase,
    Rows,
)
from shoploom.domain.revision.call import clock_skew
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.rows import Key, Row, Use, Work, clipped, joined
from shoploom.domain.ticks import FOREVER, LARGEST_AMOUNT, TICKS_PER_UNIT
from shoploom.solver.shifting.turns import Turn, place_in_turns


def finish_running(index: Index, now: int, works: Mapping[Key, Work]) -> dict[Key, Row | None]:
    """The whole row of each; None for one that cannot be finished as things are."""
    loads = _loads(index, [work for work in works.values() if work.state == "running"])
    instance, starts = _instance(index, now, loads), [0] * len(loads)
    while True:
        turns = [
            Turn(tuple((number, step, 0) for step in range(len(load))), starts[number])
            for number, load in enumerate(loads)
            if load[0].remaining
        ]
        runs = place_in_turns(instance, {}, turns).placements if turns else {}
        rows, starving = _rows(index, now, loads, runs)
        if starving is None:
            return rows
        number, least_end = starving
        run, work = runs[number, 0], max(work.remaining for work in loads[number])
        time = index.times[loads[number][0].row.machine]
        # To end just after a pause, work is moved by a round amount, and not by one tick.
        grain = math.gcd(TICKS_PER_UNIT, work, least_end, run.start, time.next_working(least_end))
        starts[number] = time.rewind(least_end - grain, work - grain)


def _rows(
    index: Index, now: int, loads: list[list[Work]], runs: Rows
) -> tuple[dict[Key, Row | None], tuple[int, int] | None]:
    """They stop at a load that would end before its last pieces have come, and say when that is."""
    rows: dict[Key, Row | None] = {}
    for number, load in enumerate(loads):
        least_end = max(_fed_until(index, work, rows) for work in load)
        if (number, 0) in runs and runs[number, 0].end < least_end:
            return rows, (number, least_end)
        for step, work in enumerate(load):
            if run := runs.get((number, step)):
                uses = [Use(index.instance.resources[at.resource].id, *at[1:]) for at in run.holds]
                rest = Row(
                    *work.row[:3], run.start, run.start, run.end, 0, run.segments, tuple(uses)
                )
                rows[work.row.key] = continued(index, now, work, rest)
            elif work.remaining:
                rows[work.row.key] = None
            else:
                rows[work.row.key] = work.row._replace(end=max(work.row.end, least_end))
    return rows, None


def continued(index: Index, now: int, work: Work, rest: Row) -> Row:
    """Its row up to `now`, and on from there as `rest` has it."""
    row, time = work.row, index.times[work.row.machine]
    parts = [(a, min(b, now)) for a, b in index.segments(row) if a < now]
    parts = merged([*parts, *((max(a, now), b) for a, b in index.segments(rest) if b > now)])
    uses = clipped(rest.uses, now, FOREVER)
    if rest.start > now and not time.between(now, rest.start):
        is_tool = {
            use: not index.instance.resources[index.resources[use.resource]].is_person
            for use in uses
        }
        uses = tuple(use._replace(start=now) if is_tool[use] else use for use in uses)
    end = max(rest.end, row.end)
    segments = () if parts == time.segments(row.start, end) else tuple(parts)
    return row._replace(end=end, segments=segments, uses=joined([*row.uses, *uses]))


def _loads(index: Index, running: list[Work]) -> list[list[Work]]:
    """In order of start. What went into an oven together comes out together."""
    loads: list[list[Work]] = []
    last: dict[str, list[Work]] = {}
    for work in sorted(running, key=lambda work: (work.row.start, index.steps[work.row.key])):
        load = last.get(work.row.machine)
        is_oven = index.machine(work.row.machine).batch_capacity and work.remaining
        if (
            load
            and is_oven
            and load[0].remaining
            and work.row.start - load[0].row.start <= clock_skew(index.clock)
        ):
            load.append(work)
        else:
            loads.append(last.setdefault(work.row.machine, [work]) if load is None else [work])
            last[work.row.machine] = loads[-1]
    return loads


def _instance(index: Index, now: int, loads: list[list[Work]]) -> Instance:
    """Each load is a job, on a copy of its machine that it has to itself."""
    machines, jobs = [], []
    for number, load in enumerate(loads):
        machine = index.machine(load[0].row.machine)
        held = [use for work in load for use in work.row.uses if use.end >= now]
        machines.append(
            Machine(
                machine.id,
                machine.timeline,
                batch_capacity=LARGEST_AMOUNT if machine.batch_capacity else 0,
                demands=_kept(index, machine.demands, held),
            )
        )
        operations = []
        for work in load:
            option = index.operation(work.row.key).options[index.placement(work.row).option]
            demands = _kept(index, option.demands, held)
            operations.append(
                Operation("", [Option(number, work.remaining, 0, NO_FAMILY, 0, demands)])
            )
        jobs.append(Job("", operations, is_graph=True))
    return Instance(machines, jobs, index.instance.resources, now=now)


def _kept(index: Index, demands: tuple[Demand, ...], held: list[Use]) -> tuple[Demand, ...]:
    """Those of the run. Whoever is at the work stays at it, and a tool is not swapped."""
    resources, kept = index.instance.resources, []
    holders = {index.resources[use.resource] for use in held}
    for demand in (demand for demand in demands if demand.during & Phase.RUN):
        own = [member for member in demand.members if member in holders]
        others = [member for member in demand.members if member not in holders]
        is_bound = (
            sum(resources[m].capacity for m in own if not resources[m].is_person) >= demand.amount
        )
        kept.append(demand._replace(members=tuple(own if is_bound else own + others)))
    return tuple(kept)


def _fed_until(index: Index, work: Work, rows: Mapping[Key, Row | None]) -> int:
    """It cannot end before its last transfer batch has come from work that still runs."""
    for key, arc in index.predecessors(work.row.key):
        if arc.transfer_share < 1 and (before := rows.get(key)):
            route = index.machines[before.machine], index.machines[work.row.machine]
            return before.end + arc.lag + index.instance.transport.time(*route)
    return 0

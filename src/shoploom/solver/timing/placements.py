"""From a timed plan back to the placements of its instance."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from shoploom.domain.calendar import merged
from shoploom.domain.model import Hold, Placement
from shoploom.solver.compiled.compiler import Compiled
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.pairs import setup_time
from shoploom.solver.runtime.arrays import NONE, Record, Ticks
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.timing.state import Timing, head_of
from shoploom.solver.timing.working_time import setup_start_for


def placements_of(compiled: Compiled, timing: Timing) -> list[Placement]:
    """Every operation but the fixed ones, by job and position. It settles the timing's setups."""
    data = compiled.data
    reserved_setups = data.reservations["setup_from"].copy()
    settle_setups(data, timing, reserved_setups)
    slots = timing.slots[: len(data.ops)]
    columns = [slots[name].tolist() for name in ("site", "setup_start", "start", "end")]
    positions = compiled.option_positions[slots["option"]].tolist()
    jobs, steps = zip(*compiled.op_at, strict=True) if len(slots) else ((), ())
    rows = list(map(Placement, jobs, steps, *columns, positions))
    if timing.status[0]["holds"] > len(data.holds):
        _add_holds(compiled, timing, rows)
    if not compiled.settled.pinned:
        return rows
    for step, row in compiled.settled.pinned.items():
        number, op = compiled.reservation_of.get(step), compiled.op_at.get(step)
        if number is not None and number < data.machines[data.site_count - 1]["end_reservation"]:
            setup_start = int(reserved_setups[number])
            row = row._replace(setup_start=setup_start, holds=_from(setup_start, row.holds))
        if op is None:
            rows.append(row)
        elif not timing.released[data.ops[op]["reservation"]]:
            rows[op] = row
    return sorted(rows)


def _add_holds(compiled: Compiled, timing: Timing, rows: list[Placement]) -> None:
    data = compiled.data
    spans: dict[tuple[int, int, int, int], list[tuple[int, int]]] = defaultdict(list)
    segments: dict[int, list[tuple[int, int]]] = defaultdict(list)
    leaders = timing.slots["leader"][: len(rows)].tolist()
    for start, end, amount, resource, demand, op in timing.holds[
        len(data.holds) : timing.status[0]["holds"]
    ].tolist():
        if resource == NONE:
            segments[leaders[op]].append((start, end))
        elif amount:
            spans[op, resource, amount, demand].append((start, end))
    holds: dict[int, list[Hold]] = defaultdict(list)
    for (op, resource, amount, demand), times in spans.items():
        group = compiled.demands[demand].group
        holds[op] += [Hold(resource, amount, start, end, group) for start, end in _joined(times)]
    for op, row in enumerate(rows):
        if op in holds or leaders[op] in segments:
            rows[op] = row._replace(
                holds=_from(row.setup_start, holds.get(op, ())),
                segments=tuple(merged(segments.get(leaders[op], ()))),
            )


def _joined(times: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Those that touch become one. Those that overlap add up, as a load's and its member's do."""
    starts, ends = Counter(start for start, _ in times), Counter(end for _, end in times)
    return list(
        zip(sorted((starts - ends).elements()), sorted((ends - starts).elements()), strict=True)
    )


def _from(moment: int, holds: Iterable[Hold]) -> tuple[Hold, ...]:
    """What is left of holds that were booked for a longer setup."""
    kept = (hold for hold in holds if hold.end > moment)
    return tuple(hold if hold.start >= moment else hold._replace(start=moment) for hold in kept)


@kernel
def settle_setups(data: ProblemData, timing: Timing, reserved_setups: Ticks) -> None:
    """Work that was put in front of other work has changed that work's setup."""
    slots = timing.slots
    for index in range(data.site_count):
        machine = data.machines[index]
        op, kind = slots[head_of(data, index)].machine_next, machine.kind
        number = machine.first_reservation
        while op != NONE or number < machine.end_reservation:
            if number == machine.end_reservation or (
                op != NONE and slots[op].start < data.reservations[number].start
            ):
                slot = slots[op]
                slot.setup_start = _setup_start(data, machine, kind, slot, slot.setup_start)
                op, kind = slot.machine_next, slot.kind
                continue
            reservation = data.reservations[number]
            if not timing.released[number]:
                reserved_setups[number] = _setup_start(
                    data, machine, kind, reservation, reservation.setup_from
                )
                kind = reservation.kind
            number += 1
    for op in range(len(data.ops)):
        if slots[op].leader != NONE:
            slots[op].setup_start = slots[slots[op].leader].setup_start


@inline
def _setup_start(data: ProblemData, machine: Record, kind: int, work: Record, rigid: int) -> int:
    if work.is_rigid:
        return rigid
    return setup_start_for(data, machine, work.start, setup_time(data, kind, work.kind))

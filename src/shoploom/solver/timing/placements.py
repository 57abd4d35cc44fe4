"""From a timed plan back to the placements of its instance."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import compress

import numpy as np

from shoploom.domain.calendar import Interval, merged
from shoploom.domain.model import Demand, Hold, Placement
from shoploom.solver.compiled.state import Timing
from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.timing.compiler import Compiled


def placements_of(compiled: Compiled, timing: Timing) -> list[Placement]:
    """The pins and all that is placed, by job and position. Setups must be settled first."""
    pinned = compiled.settled.pinned
    rows = rows_of(compiled, timing)
    is_placed = timing.slots["is_placed"][: len(rows)]
    if not pinned:
        return rows if is_placed.all() else list(compress(rows, is_placed))
    found = {row[:2]: row for row in compress(rows, is_placed)}
    queued = (each for queue in compiled.settled.reserved for each in queue)
    setup_starts = timing.reserved["setup_start"].tolist()
    setups = {
        row[:2]: at for each, at in zip(queued, setup_starts, strict=False) for row in each.rows
    }
    for step, row in pinned.items():
        number = compiled.reservation_of.get(step)
        if number is None or not timing.released[number]:
            setup_start = setups.get(step, row.setup_start)
            found[step] = row._replace(setup_start=setup_start, holds=_from(setup_start, row.holds))
    return sorted(found.values())


def rows_of(compiled: Compiled, timing: Timing) -> list[Placement]:
    """One for each operation, as its slot has it."""
    slots = timing.slots[: len(compiled.data.ops)]
    columns = [slots[name].tolist() for name in ("site", "setup_start", "start", "end")]
    positions = compiled.option_positions[slots["option"]].tolist()
    jobs, steps = zip(*compiled.op_at, strict=True) if len(slots) else ((), ())
    rows = list(map(Placement, jobs, steps, *columns, positions))
    holders = np.flatnonzero(slots["is_placed"] & (slots["end_hold"] > slots["first_hold"]))
    spans = slots[holders][["first_hold", "end_hold"]].tolist()
    holds = timing.holds[: timing.status[0]["holds"]].tolist()
    for op, (first, end) in zip(holders.tolist(), spans, strict=True):
        rows[op] = _with_holds(rows[op], op, holds[first:end], compiled.demands)
    return rows


def _with_holds(
    row: Placement, op: int, holds: list[tuple[int, ...]], demands: list[Demand]
) -> Placement:
    """`holds` are those of its whole load."""
    spans: dict[tuple[int, int, int], list[Interval]] = defaultdict(list)
    segments = []
    for start, end, amount, resource, demand, holder in holds:
        if resource == NONE:
            segments.append((start, end))
        elif holder == op and demand != NONE:
            spans[resource, amount, demand].append((start, end))
    own = (
        Hold(resource, amount, *period, demands[demand].group)
        for (resource, amount, demand), periods in spans.items()
        for period in _joined(periods)
    )
    return row._replace(holds=_from(row.setup_start, own), segments=tuple(merged(segments)))


def _joined(times: list[Interval]) -> list[Interval]:
    """Those that touch become one. Those that overlap add up, as a load's and its member's do."""
    if len(times) == 1:
        return times
    starts, ends = Counter(start for start, _ in times), Counter(end for _, end in times)
    return list(
        zip(sorted((starts - ends).elements()), sorted((ends - starts).elements()), strict=True)
    )


def _from(moment: int, holds: Iterable[Hold]) -> tuple[Hold, ...]:
    """What is left of holds that were booked for a longer setup."""
    kept = (hold for hold in holds if hold.end > moment)
    return tuple(hold if hold.start >= moment else hold._replace(start=moment) for hold in kept)

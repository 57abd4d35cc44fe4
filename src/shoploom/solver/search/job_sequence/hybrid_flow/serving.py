"""One stage of like machines, which takes jobs as they arrive, on the machine that is free first.

Jobs then leave in the order in which machines are taken again, so nothing has to be sorted. A time
in grains and its job are packed into one key.
"""

from shoploom.solver.runtime.arrays import Ticks
from shoploom.solver.runtime.jit import inline

JOB_BITS = 14
JOB = (1 << JOB_BITS) - 1
FEW = 5
_ABSENT = 2**62


@inline
def serve(arrivals: Ticks, work: Ticks, ends: Ticks, width: int) -> None:
    """Fill `ends` with a zero for each machine, and then the jobs' ends in rising order."""
    if width <= FEW:
        _serve_few(arrivals, work, ends, width)
    else:
        _serve_many(arrivals, work, ends, width)


@inline
def _serve_many(arrivals: Ticks, work: Ticks, ends: Ticks, width: int) -> None:
    """When job number `i` arrives, the machines' ends are the `width` keys from `ends[i]` on."""
    for place in range(width):
        ends[place] = 0
    for place in range(len(arrivals)):
        arrival = arrivals[place]
        key = (max(arrival, ends[place]) & ~JOB) + work[arrival & JOB]
        for machine in range(place + 1, place + width):
            ends[machine], key = min(ends[machine], key), max(ends[machine], key)
        ends[place + width] = key


@inline
def _serve_few(arrivals: Ticks, work: Ticks, ends: Ticks, width: int) -> None:
    """Likewise, with the machines' ends in registers."""
    a, b, c = 0, _ABSENT * (width < 2), _ABSENT * (width < 3)
    d, e = _ABSENT * (width < 4), _ABSENT * (width < 5)
    for place in range(len(arrivals) + width):
        ends[place], key = a, _ABSENT
        if place < len(arrivals):
            key = (max(arrivals[place], a) & ~JOB) + work[arrivals[place] & JOB]
        a, b, c = min(b, key), min(c, max(b, key)), min(d, max(c, key))
        d, e = min(e, max(d, key)), max(e, key)

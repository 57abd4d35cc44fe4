"""Lines: machines on which a job's end follows from the end of the job before it.

The order holds a mark for each line, followed by that line's jobs. The mark of line `k` is the
number of jobs plus `k`, and the first place always holds a mark.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Indexes, Records, record, table
from shoploom.solver.runtime.bundles import bundle
from shoploom.solver.search.job_sequence.idle_time import Sequence, new_sequence
from shoploom.solver.timing.prices import Prices

TASK = record(ticks="work ready", reals="price", indexes="row column option", flags="pausable")
"""A job on one line. The link between two tasks is at the first's row plus the second's column."""

LINK = record(ticks="setup", reals="price")

LINE = record(
    ticks="free_at end tardiness", reals="price", indexes="machine first_place end_place last_idle"
)
"""`tardiness` is the greatest. Behind the place `last_idle`, a change shifts later work alike."""

PLACE = record(ticks="end setup tardiness", reals="own_price price slope", indexes="line")
"""`own_price` is that of the task and its link. The rest sum up the line this far: `slope` is the
price of ending all its jobs a tick later."""

NEIGHBOURS = 8


@bundle
class Lines(NamedTuple):
    tasks: Records
    """By line, and by job or mark."""
    links: Records
    successors: Indexes
    """For each job or mark, the jobs that follow it best. Empty where there are no setups."""
    lines: Records
    places: Records
    place_of: Indexes
    prices: Prices


class Layout(NamedTuple):
    """What never changes, and all threads share."""

    tasks: Records
    links: Records
    successors: Indexes
    machines: Indexes


def new_lines(data: ProblemData, layout: Layout, prices: Prices) -> tuple[Lines, Sequence]:
    count, size = layout.tasks.shape
    free_at = data.machines["free_at"][layout.machines]
    lines = table(LINE, count, machine=layout.machines, free_at=free_at)
    places, place_of = np.zeros(size, PLACE), np.zeros(size, np.int32)
    shop = Lines(layout.tasks, layout.links, layout.successors, lines, places, place_of, prices)
    return shop, new_sequence(size)

"""Setup times as a dense table, which is much quicker to read than the sparse one."""

import numpy as np

from shoploom.solver.compiled.model import NO_KIND, ProblemData
from shoploom.solver.compiled.pairs import setup_time
from shoploom.solver.runtime.arrays import Indexes, Records, Ticks
from shoploom.solver.runtime.jit import kernel
from shoploom.solver.search.tabu.scale import Scale

_MOST_CELLS = 500_000


def setup_table(data: ProblemData, modes: Records, scale: Scale) -> tuple[Indexes, Indexes]:
    """Cells and rows: a setup is `cells[rows[from_kind] + to_kind]`. Both are empty if too large.

    A machine's kinds are consecutive, and a kind's row spans only those.
    """
    count, met = len(data.kinds), modes[modes["kind"] != NO_KIND]
    lowest, end = np.full(len(data.machines), count), np.zeros(len(data.machines), np.int64)
    np.minimum.at(lowest, met["machine"], met["kind"])
    np.maximum.at(end, met["machine"], met["kind"] + 1)
    machine_of = np.zeros(count, np.int64)
    machine_of[data.machines["kind"]] = np.arange(len(data.machines))
    machine_of[met["kind"]] = met["machine"]
    firsts, widths = lowest[machine_of], (end - lowest).clip(0)[machine_of]
    firsts[NO_KIND], widths[NO_KIND] = 0, count
    if widths.sum() > _MOST_CELLS:
        return np.zeros(0, np.int32), np.zeros(0, np.int32)
    rows, ticks = np.cumsum(widths) - widths - firsts, np.zeros(widths.sum(), np.int64)
    _fill(data, np.repeat(np.arange(count), widths), rows, ticks)
    return scale.steps(ticks), rows.astype(np.int32)


@kernel
def _fill(data: ProblemData, from_kinds: Ticks, rows: Ticks, ticks: Ticks) -> None:
    for cell in range(len(ticks)):
        ticks[cell] = setup_time(data, from_kinds[cell], cell - rows[from_kinds[cell]])

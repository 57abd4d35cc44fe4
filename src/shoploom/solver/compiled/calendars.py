"""Writing the machines' working time into a Shop, up to a horizon."""

import numpy as np

from shoploom.domain.model import Instance
from shoploom.domain.ticks import FOREVER
from shoploom.solver.compiled.model import NEVER, STRETCH, ProblemData
from shoploom.solver.runtime.arrays import Indexes, Records, table


def with_working_time(data: ProblemData, instance: Instance, horizon: int) -> ProblemData:
    """The shop with every stretch that starts before `horizon`; later work counts as undone."""
    machines = data.machines.copy()
    machines["always_works"] = True
    stretches, buckets = [table(STRETCH, 0)], [np.zeros(0, np.int32)]
    stretch_count = bucket_count = 0
    written: dict[int, tuple[int, int, int]] = {}
    for index, machine in enumerate(instance.machines):
        if id(machine.timeline) not in written:
            spans = machine.timeline.stretches(horizon)
            if spans == [(0, FOREVER)]:
                continue
            stretches.append(_stretch_records(spans))
            found, shift = _buckets(stretches[-1])
            buckets.append(found + np.int32(stretch_count))
            written[id(machine.timeline)] = bucket_count, bucket_count + len(found), shift
            stretch_count += len(stretches[-1])
            bucket_count += len(found)
        row = machines[index]
        row["first_bucket"], row["end_bucket"], row["bucket_shift"] = written[id(machine.timeline)]
        row["always_works"] = False
    return data._replace(
        machines=machines,
        stretches=np.concatenate(stretches, dtype=STRETCH),
        buckets=np.concatenate(buckets),
    )


def _stretch_records(spans: list[tuple[int, int]]) -> Records:
    if not spans or spans[-1][1] != FOREVER:
        spans = [*spans, (NEVER, FOREVER)]
    starts, ends = np.array(spans, np.int64).T
    lengths = ends - starts
    worked = np.cumsum(lengths) - lengths
    return table(STRETCH, len(spans), start=starts, end=ends, worked_before=worked)


def _buckets(stretches: Records) -> tuple[Indexes, int]:
    """For evenly spaced moments, the stretch from which to search; and the spacing's log2."""
    span = int(stretches["end"][-2]) if len(stretches) > 1 else 0
    shift = (span // (4 * len(stretches))).bit_length()
    moments = np.arange((span >> shift) + 2, dtype=np.int64) << shift
    return np.searchsorted(stretches["end"], moments, side="right").astype(np.int32), shift

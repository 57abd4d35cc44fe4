"""When an option can run: its machine works, and someone is there for each attended demand."""

from typing import NamedTuple

import numpy as np

from shoploom.domain.ticks import FOREVER
from shoploom.solver.compiled.calendars import Calendars
from shoploom.solver.compiled.model import NEVER, RUN, ProblemData
from shoploom.solver.runtime.arrays import Indexes, Record, Records, Ticks, record, table

CALENDAR = record(indexes="first_bucket end_bucket bucket_shift", flags="always_works")


class WorkingHours(NamedTuple):
    data: ProblemData
    """With the stretches of the added calendars."""
    calendars: Records
    """Each machine's, one that always works, then those that people add."""
    of_option: Indexes
    of_machine: Indexes
    """The calendar that all of a machine's options have, or else its own."""


def working_hours(data: ProblemData) -> WorkingHours:
    machines, options = len(data.machines), data.options
    calendars = table(CALENDAR, machines + 1, always_works=True)
    for name in CALENDAR.names or ():
        calendars[name][:machines] = data.machines[name]
    of_option, of_machine = options["machine"].copy(), np.arange(machines, dtype=np.int32)
    if data.resources["always_works"].all():
        return WorkingHours(data, calendars, of_option, of_machine)

    lanes = data.machines[options["machine"]]
    keys = [lanes["end_bucket"], options["first_demand"], options["end_demand"]]
    _, examples, inverse = np.unique(keys, axis=1, return_index=True, return_inverse=True)
    hours = [_hours_of(data, options[example]) for example in examples]
    numbers = {each: len(calendars) + n for n, each in enumerate(dict.fromkeys(hours))}
    of_option = np.array([numbers[each] for each in hours], np.int32)[inverse.ravel()]
    of_machine[options["machine"]] = of_option
    is_mixed = options["machine"][of_machine[options["machine"]] != of_option]
    of_machine[is_mixed] = is_mixed

    written, added = Calendars(NEVER), table(CALENDAR, len(numbers))
    written.assign(added, list(numbers))  # type: ignore[arg-type]
    added["first_bucket"] += len(data.buckets)
    added["end_bucket"] += len(data.buckets)
    data = data._replace(
        stretches=np.concatenate([data.stretches, written.stretches()], dtype=data.stretches.dtype),
        buckets=np.append(data.buckets, written.buckets() + np.int32(len(data.stretches))),
    )
    return WorkingHours(
        data, np.concatenate([calendars, added], dtype=CALENDAR), of_option, of_machine
    )


def members_of(data: ProblemData, demand: Record) -> list[int]:
    return list(data.members[demand["first_member"] : demand["end_member"]].tolist())


def is_a_rota(data: ProblemData, demand: Record) -> bool:
    """Whether its members keep different hours."""
    return len(set(data.resources["end_bucket"][members_of(data, demand)].tolist())) > 1


def attendance(data: ProblemData, demand: Record) -> float:
    """The mean share of its members' capacity that is there, while any of it is."""
    members = data.resources[members_of(data, demand)]
    edges = [_edges(data, member) for member in members]
    until = max(each[each < NEVER].max(initial=1) for each in edges)
    *own, anyone = (
        np.diff(each.clip(max=until))[::2].sum() for each in [*edges, _covered(edges, 1)]
    )
    return float(np.average(own, weights=members["capacity"].astype(float)) / max(anyone, 1))


class _Hours(NamedTuple):
    """As much of a Timeline as `Calendars` asks for."""

    spans: tuple[tuple[int, int], ...]

    def stretches(self, until: int) -> list[tuple[int, int]]:
        return list(self.spans)


def _hours_of(data: ProblemData, option: Record) -> _Hours:
    edges = [_edges(data, data.machines[option["machine"]])]
    for demand in data.demands[option["first_demand"] : option["end_demand"]]:
        if demand["is_attended"] and demand["during"] & RUN:
            members = data.resources[members_of(data, demand)]
            edges.append(_covered([_edges(data, member) for member in members], 1))
    shared = _covered(edges, len(edges)).tolist()
    return _Hours(tuple(zip(shared[::2], shared[1::2], strict=True)))


def _edges(data: ProblemData, owner: Record) -> Ticks:
    """The moments at which it starts and stops working, in turn."""
    if owner["always_works"]:
        return np.array([0, FOREVER])
    stretches = data.stretches[data.buckets[owner["first_bucket"]] :]
    stretches = stretches[: np.argmax(stretches["end"] == FOREVER) + 1]
    return np.column_stack([stretches["start"], stretches["end"]]).ravel()


def _covered(edges: list[Ticks], least: int) -> Ticks:
    """The edges of the time in which at least so many work."""
    moments = np.unique(np.concatenate(edges))
    working = sum(np.searchsorted(each, moments, side="right") % 2 for each in edges)
    return np.asarray(moments[np.diff(np.asarray(working) >= least, prepend=False)])

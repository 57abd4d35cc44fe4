"""The problem in the compact form that the passes read, forward and in mirrored time.

Times are single floats that count the shop's grain. They only guide the search. Items are the
operations in an order that keeps precedence, with linked jobs side by side. After them come the
anchors, and one item that stands for no predecessor.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np

from shoploom.solver.compiled.model import NEVER, RUN, ProblemData
from shoploom.solver.construct.serial import new_frontier, sort_by_rank
from shoploom.solver.runtime.arrays import (
    NONE,
    Flags,
    Indexes,
    Reals,
    Record,
    Records,
    Ticks,
    ranges,
    record,
    table,
)
from shoploom.solver.runtime.jit import bundle
from shoploom.solver.runtime.vectors import WIDTH, Floats, aligned
from shoploom.solver.search.tables import components, members_of, option_owners

single = cast(Callable[[float], float], np.float32)
"""Keeps a kernel's arithmetic in single floats."""

FAR = single(1e18)
"""Work that starts here cannot be done."""

SHIFT = record(floats="start end", flags="is_final")
"""A stretch of working time. Work cannot pause after one that `is_final`: a reservation follows."""

CALENDAR = record(indexes="first_shift end_shift")
"""Each is followed by its mirror image."""


def stretches_of(data: ProblemData, owner: Record) -> Records:
    """Those of a machine or a resource; none if it always works."""
    if owner["always_works"]:
        return data.stretches[:0]
    first = data.buckets[owner["first_bucket"]]
    return data.stretches[first : first + np.argmax(data.stretches["end"][first:] >= NEVER) + 1]


def edges_of(spans: Records) -> Ticks:
    return np.append(spans["start"], spans["end"])


def is_within(spans: Records, moments: Ticks) -> Flags:
    begun = np.searchsorted(spans["start"], moments, "right")
    return np.asarray(begun > np.searchsorted(spans["end"], moments, "right"))


def works_at(data: ProblemData, owner: Record, moments: Ticks) -> Flags:
    return np.asarray(owner["always_works"] | is_within(stretches_of(data, owner), moments))


def moments_among(edges: list[Ticks]) -> Ticks:
    """In order, from 0."""
    moments = np.unique(np.concatenate([[0], *edges]).clip(0))
    return np.asarray(moments[moments < NEVER])


class Hours:
    """When an option can work: while its machine is open and not reserved, and its people are in.

    Numbers the calendars, of which most options share a few.
    """

    def __init__(self, data: ProblemData) -> None:
        self._data = data
        self._known: dict[Any, int] = {}
        self._shifts: list[Records] = []

    def calendar_for(self, site: int, first_demand: int, end_demand: int) -> int:
        """NONE if it can always work."""
        data = self._data
        crews = frozenset(
            (int(each["amount"]), *members_of(data, each))
            for each in data.demands[first_demand:end_demand]
            if each["is_attended"] and each["during"] & RUN
        )
        if (site, crews) not in self._known:
            self._known[site, crews] = self._add(data.machines[site], crews)
        return self._known[site, crews]

    def records(self) -> tuple[Records, Records]:
        counts = [len(shifts) for shifts in self._shifts]
        calendars = table(CALENDAR, len(counts), **ranges(counts, "shift"))
        return np.concatenate([table(SHIFT, 0), *self._shifts], dtype=SHIFT), calendars

    def _add(self, machine: Record, crews: frozenset[tuple[int, ...]]) -> int:
        data = self._data
        reserved = data.reservations[
            machine["first_reservation"] : machine["end_reservation"]
        ].copy()
        usual_setup = reserved["start"] - data.kinds["setup"][reserved["kind"]]
        reserved["start"] = np.where(
            reserved["is_rigid"], reserved["setup_from"], usual_setup.clip(reserved["setup_from"])
        )
        reserved["start"].sort()
        owners = [machine, *(data.resources[member] for crew in crews for member in crew[1:])]
        spans = [reserved, *(stretches_of(data, owner) for owner in owners)]
        moments = moments_among([edges_of(each) for each in spans])
        is_reserved = is_within(reserved, moments)
        is_open = works_at(data, machine, moments) & ~is_reserved
        for amount, *members in crews:
            present = (
                works_at(data, each, moments) * float(each["capacity"])
                for each in data.resources[members]
            )
            is_open &= sum(present) >= amount
        if is_open.all():
            return NONE
        self._shifts += _both_ways(moments / data.grain, is_open, is_reserved)
        return len(self._shifts) - 2


def _both_ways(moments: Any, is_open: Flags, is_reserved: Flags) -> list[Records]:
    """Time before 0 is open, for a backward pass that overruns, and so is time from FAR on."""
    moments, is_open = np.r_[-np.inf, moments, FAR, np.inf], np.r_[True, is_open, True]
    changes = np.diff(np.r_[0, is_open, 0])
    first, end = np.flatnonzero(changes > 0), np.flatnonzero(changes < 0)
    reservations_by = np.cumsum(np.r_[0, 0, is_reserved, 0])
    is_final = reservations_by[first[1:]] > reservations_by[end[:-1]]
    forward = table(SHIFT, len(first), start=moments[first], end=moments[end])
    backward = table(SHIFT, len(first), start=-moments[end][::-1], end=-moments[first][::-1])
    forward["is_final"][:-1], backward["is_final"][:-1] = is_final, is_final[::-1]
    return [forward, backward]


NEED = record(indexes="bank during")
"""Its amounts are a vector, at its own position in another array."""

BANK = record(indexes="first_base end_base")
"""The levels of free capacity in an empty shop, and a last that never begins. Each bank is
followed by its mirror image."""


class Pools:
    """People and tools as pools of capacity, with no thought for which member does the work.

    There is a pool for each set of resources that is asked for, and a demand draws on every pool
    that includes all of its members. Pools lie side by side in banks, a vector's width to each, so
    one comparison tests all of an operation's demands.
    """

    def __init__(self, data: ProblemData) -> None:
        self._data, demands = data, data.demands
        spans = demands[["first_member", "end_member"]].tolist()
        self._asked = [frozenset(data.members[first:end].tolist()) for first, end in spans]
        self._pools = _with_unions(list(dict.fromkeys(self._asked)))
        self._drawn_on = {
            asked: [index for index, pool in enumerate(self._pools) if asked <= pool]
            for asked in set(self._asked)
        }
        pauses = demands["is_staff"] & (demands["during"] & RUN > 0)
        self._pausing = {pool for at in np.flatnonzero(pauses) for pool in self._pools_of(at)}
        self._attended = {
            pool
            for at in np.flatnonzero(demands["is_attended"] & ~demands["is_staff"])
            for pool in self._pools_of(at)[:1]
        }
        self._unit = float(np.gcd.reduce(demands["amount"])) or 1.0
        self._ranges: dict[tuple[int, int], tuple[int, int]] = {}
        self._needs: list[tuple[int, int]] = []
        self._amounts: list[Reals] = []

    def needs_for(self, first_demand: int, end_demand: int) -> tuple[int, int]:
        if (first_demand, end_demand) not in self._ranges:
            amounts: dict[tuple[int, int], Reals] = defaultdict(lambda: np.zeros(WIDTH))
            for index in range(first_demand, end_demand):
                demand = self._data.demands[index]
                for pool in self._pools_of(index):
                    need = 2 * (pool // WIDTH), int(demand["during"])
                    amounts[need][pool % WIDTH] += demand["amount"] / self._unit
            first = len(self._needs)
            self._needs += amounts
            self._amounts += amounts.values()
            self._ranges[first_demand, end_demand] = first, len(self._needs)
        return self._ranges[first_demand, end_demand]

    def records(self) -> tuple[Records, Floats, Records, Floats, Floats]:
        """The needs and their amounts; the banks, and their levels' times and free capacity."""
        times, free = [], []
        for first in range(0, len(self._pools), WIDTH):
            since, levels = self._levels(range(first, min(first + WIDTH, len(self._pools))))
            times += [np.r_[-FAR, since, FAR], np.r_[-FAR, -since[::-1], FAR]]
            plenty = np.full((1, WIDTH), FAR)
            # Where levels differ, time before 0 has no limit: a backward pass may overrun.
            forward = np.r_[plenty, levels] if len(since) else levels
            free += [forward, plenty, forward[::-1], plenty]
        banks = table(BANK, len(times), **ranges([len(each) for each in times], "base"))
        return np.array(self._needs, NEED), _flat(self._amounts), banks, _flat(times), _flat(free)

    def _pools_of(self, demand: Any) -> list[int]:
        return self._drawn_on[self._asked[demand]]

    def _levels(self, pools: range) -> tuple[Reals, Reals]:
        """When each level begins, which is left out if there is only one, and what is free."""
        data = self._data
        members = set().union(*(self._pools[pool] for pool in pools))
        edges = [edges_of(stretches_of(data, data.resources[member])) for member in members]
        moments = moments_among([*edges, data.levels["since"], edges_of(self._pin_holds())])
        free = {member: self._free_at(member, moments) for member in members}
        is_in = {member: works_at(data, data.resources[member], moments) for member in members}
        levels = np.zeros((len(moments), WIDTH))
        for pool in pools:
            # Work pauses while its tool is down or its whole crew is away, as its calendar says.
            counted = [
                free[at] * (is_in[at] | (pool in self._attended)) for at in self._pools[pool]
            ]
            levels[:, pool % WIDTH] = sum(counted) / self._unit
            if pool in self._pausing:
                levels[~np.any([is_in[at] for at in self._pools[pool]], axis=0), pool % WIDTH] = FAR
        is_new = np.r_[True, (levels[1:] != levels[:-1]).any(axis=1)]
        return moments[is_new & (is_new.sum() > 1)] / data.grain, levels[is_new]

    def _pin_holds(self) -> Records:
        return self._data.holds[self._data.holds["resource"] >= 0]

    def _free_at(self, member: int, moments: Ticks) -> Reals:
        resource, holds = self._data.resources[member], self._pin_holds()
        levels = self._data.levels[resource["first_level"] : resource["end_level"]]
        free = levels["free"][np.searchsorted(levels["since"], moments, "right") - 1] * 1.0
        for hold in holds[holds["resource"] == member]:
            free[(hold["start"] <= moments) & (moments < hold["end"])] -= hold["amount"]
        return np.asarray(free.clip(0))


def _with_unions(sets: list[frozenset[int]]) -> list[frozenset[int]]:
    """Smallest first. Sets that overlap cannot give more together than their union has."""
    unions: list[frozenset[int]] = []
    for members in sets:
        joined = members.union(*(other for other in unions if other & members))
        unions = [*(other for other in unions if not other & members), joined]
    return sorted(dict.fromkeys([*sets, *unions]), key=len)


def _flat(parts: list[Any]) -> Floats:
    values = np.concatenate([np.zeros(0), *(np.ravel(part) for part in parts)])
    array = aligned(len(values))
    array[:] = values
    return array


FORWARD = 0
"""A side, which is a pass's direction. Backward is 1."""

NODE = record(floats="lag", indexes="previous first_link end_link", flags="is_simple")
"""What an item waits for in one direction. If it `is_simple`, `previous` and `lag` say it all."""

LINK = record(floats="lag overlap", indexes="item", flags="is_transported")
"""`overlap` is the share of the shorter operation during which both may run."""

TASK = record(indexes="op first_of_job end_of_job first_of_order end_of_order")
"""An item's operation, and the items of its job and of all jobs that are linked with that."""

MODE = record(
    floats="work",
    indexes="lane site kind calendar first_need end_need",
    flags="is_plain has_setups anticipatory pausable",
)
"""An option. `lane` and `calendar` may be NONE. If it `is_plain` it only waits for its lane."""


@bundle
class Shop(NamedTuple):
    tasks: Records
    item_of: Indexes
    nodes: Records
    """For all items forward, then for all backward."""
    links: Records
    modes: Records
    pinned: Indexes
    """The items that must arrive at a pin."""
    shifts: Records
    calendars: Records
    needs: Records
    amounts: Floats
    banks: Records
    base_times: Floats
    base_free: Floats
    has_overlap: bool


def new_shop(data: ProblemData) -> Shop:
    tasks = _tasks(data)
    item_of = np.argsort(tasks["op"]).astype(np.int32)
    pools, hours = Pools(data), Hours(data)
    modes = _modes(data, pools, hours)
    return Shop(
        tasks,
        item_of,
        *_graph(data, item_of),
        modes,
        item_of[data.ops["reservation"] != NONE],
        *hours.records(),
        *pools.records(),
        bool(data.ops["overlaps"].any()),
    )


def _tasks(data: ProblemData) -> Records:
    count, job, arcs = len(data.ops), data.ops["job"], data.arcs[data.out_arcs]
    order_of = components(len(data.jobs), job[arcs["source"]], job[arcs["target"]])[job]
    ops = np.zeros(count, np.int32)
    sort_by_rank(data, new_frontier(data), order_of * float(count) + np.arange(count), ops)
    tasks = table(TASK, count, op=ops)
    for name, owner in (("job", job[ops]), ("order", order_of[ops])):
        first, last = np.full(len(data.jobs), count), np.zeros(len(data.jobs), np.int64)
        np.minimum.at(first, owner, np.arange(count))
        np.maximum.at(last, owner, np.arange(count))
        tasks[f"first_of_{name}"], tasks[f"end_of_{name}"] = first[owner], last[owner] + 1
    return tasks


def _graph(data: ProblemData, item_of: Indexes) -> tuple[Records, Records]:
    arcs, count = data.arcs, len(data.ops)
    nothing = count + len(data.anchors)
    source = np.append(item_of, np.arange(count, nothing))[arcs["source"]]
    target, is_inner = item_of[arcs["target"]], source < count
    owner = np.append(target, count + source[is_inner])
    by_owner = np.argsort(owner, kind="stable")
    both = np.append(arcs, arcs[is_inner])[by_owner]
    links = table(
        LINK,
        len(both),
        lag=both["lag"] / data.grain,
        overlap=np.maximum(0, 1 - both["transfer_share"]),
        item=np.append(source, target[is_inner])[by_owner],
        is_transported=both["is_transported"] & (data.default_transport != NONE),
    )
    counts = np.bincount(owner, minlength=2 * count)
    nodes = table(NODE, 2 * count, previous=nothing, is_simple=counts < 2, **ranges(counts, "link"))
    only = links[nodes["first_link"][counts == 1]]
    nodes["previous"][counts == 1], nodes["lag"][counts == 1] = only["item"], only["lag"]
    nodes["is_simple"][counts == 1] = ~only["is_transported"] & (only["overlap"] == 0)
    return nodes, links


def _modes(data: ProblemData, pools: Pools, hours: Hours) -> Records:
    options = data.options
    ops = data.ops[option_owners(data)]
    machines, is_pinned = data.machines[options["machine"]], ops["reservation"] != NONE
    has_lane = (options["machine"] < data.site_count) & ~is_pinned
    sets_up = np.bincount(options["machine"], options["kind"]) > 0
    modes = table(
        MODE,
        len(options),
        work=options["work"] / data.grain,
        lane=np.where(has_lane, options["machine"], NONE),
        site=options["site"],
        kind=options["kind"],
        calendar=NONE,
        has_setups=has_lane & sets_up[options["machine"]],
        anticipatory=machines["anticipatory"],
        pausable=ops["pausable"],
    )
    # A pin's machine and resources are reserved already, so it only takes its time.
    pins = data.reservations[ops["reservation"][is_pinned]]
    modes["work"][is_pinned] = (pins["end"] - pins["start"]) / data.grain
    needy = np.flatnonzero(~is_pinned & (options["work"] > 0))
    kinds = options[needy][["site", "first_demand", "end_demand"]].tolist()
    found = {
        kind: (hours.calendar_for(*kind), *pools.needs_for(*kind[1:]))
        for kind in dict.fromkeys(kinds)
    }
    columns = np.array([found[kind] for kind in kinds], np.int32).reshape(-1, 3).T
    for name, values in zip(("calendar", "first_need", "end_need"), columns, strict=True):
        modes[name][needy] = values
    is_alone = (modes["calendar"] == NONE) & (modes["first_need"] == modes["end_need"])
    modes["is_plain"] = has_lane & is_alone & ~modes["has_setups"] & ~ops["not_before"].astype(bool)
    modes["is_plain"] &= ops["first_use"] == ops["end_use"]
    return modes

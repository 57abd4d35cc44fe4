"""The problem in the compact form that the passes read, forward and in mirrored time.

Times are single floats that count the shop's grain. They only guide the search. Items are the
operations in an order that keeps precedence, with linked jobs side by side. After them come the
anchors, and one item that stands for no predecessor.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.construct.serial import new_frontier, sort_by_rank
from shoploom.solver.runtime.arrays import NONE, Indexes, Records, ranges, record, table
from shoploom.solver.runtime.bundles import bundle
from shoploom.solver.runtime.vectors import Floats
from shoploom.solver.search.justification.hours import Hours
from shoploom.solver.search.justification.pools import Pools

FORWARD, BACKWARD = 0, 1

NODE = record(floats="lag", indexes="previous first_link end_link", flags="is_simple")
"""What an item waits for in one direction. If it `is_simple`, `previous` and `lag` say it all."""

LINK = record(floats="lag overlap", indexes="item", flags="is_transported")
"""`overlap` is the share of the shorter operation during which both may run."""

TASK = record(indexes="op job first_of_job end_of_job first_of_order end_of_order")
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
    count, job = len(data.ops), data.ops["job"]
    order_of, ops = _linked_jobs(data)[job], np.zeros(count, np.int32)
    sort_by_rank(data, new_frontier(data), order_of * float(count) + np.arange(count), ops)
    tasks = table(TASK, count, op=ops, job=job[ops])
    for name, owner in (("job", job[ops]), ("order", order_of[ops])):
        first, last = np.full(len(data.jobs), count), np.zeros(len(data.jobs), np.int64)
        np.minimum.at(first, owner, np.arange(count))
        np.maximum.at(last, owner, np.arange(count))
        tasks[f"first_of_{name}"], tasks[f"end_of_{name}"] = first[owner], last[owner] + 1
    return tasks


def _linked_jobs(data: ProblemData) -> Indexes:
    """For each job, the first of those that arcs connect it with."""
    arcs, first = data.arcs[data.out_arcs], np.arange(len(data.jobs), dtype=np.int32)
    one, other = data.ops["job"][arcs["source"]], data.ops["job"][arcs["target"]]
    while (first[one] != first[other]).any():
        np.minimum.at(first, one, first[other])
        np.minimum.at(first, other, first[one])
        first = first[first]
    return first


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
    ops = np.repeat(data.ops, data.ops["end_option"] - data.ops["first_option"])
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
    found = {kind: _surroundings(pools, hours, *kind) for kind in dict.fromkeys(kinds)}
    columns = np.array([found[kind] for kind in kinds], np.int32).reshape(-1, 3).T
    for name, values in zip(("calendar", "first_need", "end_need"), columns, strict=True):
        modes[name][needy] = values
    is_alone = (modes["calendar"] == NONE) & (modes["first_need"] == modes["end_need"])
    modes["is_plain"] = has_lane & is_alone & ~modes["has_setups"] & ~ops["not_before"].astype(bool)
    modes["is_plain"] &= ops["first_use"] == ops["end_use"]
    return modes


def _surroundings(pools: Pools, hours: Hours, site: int, first: int, end: int) -> tuple[int, ...]:
    return hours.calendar_for(site, first, end), *pools.needs_for(first, end)

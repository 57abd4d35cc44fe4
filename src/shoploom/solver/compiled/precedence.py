"""Compiling arcs."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from shoploom.domain.arcs import Arc
from shoploom.domain.model import Step
from shoploom.solver.compiled.model import ARC, NEVER
from shoploom.solver.runtime.arrays import Indexes, Records, ranges

_Row = tuple[int, int, float, int, int, bool]


def arc_records(
    ops: Records, arcs: list[Arc], op_at: dict[Step, int], anchor: Callable[[Step], int]
) -> tuple[Records, Indexes]:
    """The arcs by target and their numbers by source. It fills what `ops` says of them."""
    rows: list[_Row] = []
    for source_job, position, job, step, lag, is_transported, max_lag, share in arcs:
        if (target := op_at.get((job, step))) is not None:
            source = op_at.get((source_job, position))
            if source is None:
                source = len(ops) + anchor((source_job, position))
            rows.append((lag, min(max_lag, NEVER), share, source, target, is_transported))
    table = np.array(rows, ARC)
    is_inner = table["source"] < len(ops)
    ops["waits_briefly"][table["source"][is_inner & (table["max_lag"] < NEVER)]] = True
    if ops["waits_briefly"].any():
        table = np.append(table, np.array(_arcs_to_chain_heads(ops, table[is_inner]), ARC))
    table = table[np.argsort(table["target"], kind="stable")]
    inner = np.flatnonzero(table["source"] < len(ops))
    columns = ranges(np.bincount(table["target"], minlength=len(ops)), "arc")
    columns |= ranges(np.bincount(table["source"][inner], minlength=len(ops)), "out")
    for name, values in columns.items():
        ops[name] = values
    ops["overlaps"][table["target"][table["transfer_share"] < 1]] = True
    return table, inner[np.argsort(table["source"][inner], kind="stable")].astype(np.int32)


def _arcs_to_chain_heads(ops: Records, arcs: Records) -> list[_Row]:
    """Operations joined by greatest lags are placed at once, so the first waits for all of them."""
    is_member = np.roll(ops["waits_briefly"], 1)
    head_of = np.maximum.accumulate(np.where(is_member, 0, np.arange(len(ops))))
    side = arcs[is_member[arcs["target"]] & (head_of[arcs["source"]] != head_of[arcs["target"]])]
    followers: dict[int, list[int]] = defaultdict(list)
    for source, target in arcs[["source", "target"]].tolist() if len(side) else ():
        followers[source].append(target)
    added: list[_Row] = []
    for source, head in zip(side["source"].tolist(), head_of[side["target"]].tolist(), strict=True):
        if not _leads_to(followers, head, source):
            followers[source].append(head)
            added.append((-NEVER, NEVER, 1.0, source, head, False))
    return added


def _leads_to(followers: dict[int, list[int]], first: int, last: int) -> bool:
    reached, waiting = {first}, [first]
    while waiting and last not in reached:
        found = set(followers.get(waiting.pop(), ())) - reached
        reached |= found
        waiting += found
    return last in reached

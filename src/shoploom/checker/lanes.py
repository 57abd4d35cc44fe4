"""The planned work on each machine, in order, with oven loads as one and the setups between."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import compress, groupby
from operator import attrgetter, itemgetter
from typing import NamedTuple

import numpy as np

from shoploom.checker.entry import Entry
from shoploom.checker.hours import Column, column
from shoploom.checker.periods import union
from shoploom.checker.sheet import Sheet
from shoploom.checker.shop import Machine


class Lane(NamedTuple):
    machine: Machine
    rows: Column
    """The planned rows that take time, in order of start; of a load, only its leader."""
    under_way: list[Entry]
    """The pieces of begun work that still have the machine after `now`."""
    setup_cost: float


def lanes_of(sheet: Sheet) -> list[Lane]:
    """Also enters each row's setup in the sheet."""
    machines = list(sheet.shop.machines.values())
    rows = np.lexsort((sheet.start, sheet.machine))
    rows = rows[((sheet.work > 0) & ~sheet.has_begun)[rows]]
    firsts = sheet.machine[rows].searchsorted(np.arange(len(machines) + 1)).tolist()
    begun, lanes = _begun_pieces(sheet), []
    for machine, first, end in zip(machines, firsts, firsts[1:], strict=False):
        own, pieces = rows[first:end], begun[machine]
        if machine.oven_capacity:
            loads = groupby(sheet.entries(own), attrgetter("start"))
            own = column([_leader(list(load)).index for _, load in loads])
        cost = _find_setups(sheet, machine, own, pieces) if machine.rule and len(own) else 0
        under_way = [piece for piece in pieces if piece.end > (sheet.terms.now or 0)]
        if len(own) or under_way:
            lanes.append(Lane(machine, own, sorted(under_way, key=attrgetter("start")), cost))
    return lanes


def share_setup(sheet: Sheet, leader: Entry, setup_start: int) -> None:
    """With the whole of its load, if it has one."""
    indexes = column([entry.index for entry in leader.load or (leader,)])
    sheet.set_setups(indexes, leader.setup, setup_start)


def _find_setups(sheet: Sheet, machine: Machine, rows: Column, begun: list[Entry]) -> float:
    """Returns their cost."""
    assert machine.rule
    starts, families = sheet.start[rows], [sheet.modes[row][1] for row in rows.tolist()]
    keeps = [sheet.shop.operations[task].keeps_family for task in sheet.task[rows].tolist()]
    previous = [machine.rule.initial_family, *families]
    # Reported work may overlap, and what ended last has left its family.
    left = [(piece.end, piece.family) for piece in begun if not _keeps_family(piece)]
    if lost := sheet.terms.lost_families.get(machine.id):
        left.append(lost)
    known = {
        int(starts.searchsorted(end)): family for end, family in sorted(left, key=itemgetter(0))
    }
    for position, family in known.items():
        previous[position] = family
    for position in compress(range(len(rows)), keeps):
        if _keeps_family(sheet.entry(int(rows[position]))):
            families[position] = None
            previous[position + 1] = known.get(position + 1, previous[position])
    times, costs = zip(*map(machine.changeover, previous, families), strict=True)
    if sheet.lacks_setup_start[rows].any():
        starts = column(list(map(machine.hours.latest_start, times, starts.tolist())))
    sheet.set_setups(rows, column(times), starts)
    for leader in sheet.entries(rows) if machine.oven_capacity else ():
        share_setup(sheet, leader, leader.setup_start)
    return math.fsum(costs)


def _begun_pieces(sheet: Sheet) -> dict[Machine, list[Entry]]:
    """Of what ended by `now`, only the last on each machine matters."""
    rows = np.flatnonzero(sheet.has_begun & (sheet.end > sheet.start))
    # Paused work with nothing left ends `now` on paper, though others have had its machine since.
    is_paused = np.array([sheet.rows[row]["state"] == "paused" for row in rows.tolist()], bool)
    is_over = (sheet.end[rows] <= (sheet.terms.now or 0)) & ~is_paused
    over = rows[is_over][np.argsort(sheet.end[rows[is_over]], kind="stable")]
    over = over[
        [not sheet.shop.operations[task].keeps_family for task in sheet.task[over].tolist()]
    ]
    last = dict(zip(sheet.machine[over].tolist(), over.tolist(), strict=True))
    pieces: dict[Machine, list[Entry]] = defaultdict(list)
    for entry in map(sheet.entry, (*last.values(), *rows[~is_over].tolist())):
        pieces[entry.machine] += (
            _pieces(entry, sheet) if entry.row["state"] == "paused" else [entry]
        )
    return pieces


def _pieces(paused: Entry, sheet: Sheet) -> list[Entry]:
    """It leaves its machine free between its segments, apart from the setup for the rest."""
    parts = sheet.segments(paused) or [(paused.start, paused.end)]
    if resumes := paused.row.get("resumes"):
        parts.append((sheet.time(resumes["setup_start"]), sheet.time(resumes["start"])))
    return [replace(paused, setup_start=a, start=a, end=b) for a, b in union(parts) if a < b]


def _keeps_family(entry: Entry) -> bool:
    return all(each.task.operation.keeps_family for each in entry.load or (entry,))


def _leader(load: list[Entry]) -> Entry:
    load.sort(key=lambda entry: -entry.work)
    for entry in load:
        entry.load = load
    leader = load[0]
    leader.needs = (*leader.machine.needs, *(need for entry in load for need in entry.needs))
    return leader

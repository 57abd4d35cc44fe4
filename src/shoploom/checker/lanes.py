"""What occupies each machine, in order, with oven loads as one and the setups between."""

from dataclasses import replace
from itertools import groupby
from operator import attrgetter

from shoploom.checker.entry import Entry
from shoploom.checker.periods import union
from shoploom.checker.sheet import Sheet
from shoploom.checker.shop import Machine

_START = attrgetter("start")


class Lanes:
    def __init__(self, sheet: Sheet) -> None:
        self.by_machine: dict[Machine, list[Entry]] = {m: [] for m in sheet.shop.machines.values()}
        """The entries that take time, in order of start; of a load, only its leader."""
        self.setup_cost = 0.0
        for entry in sheet.entries:
            if entry.has_begun and entry.row["state"] == "paused":
                self.by_machine[entry.machine] += _pieces(entry, sheet)
            elif entry.work:
                self.by_machine[entry.machine].append(entry)
        for machine, lane in self.by_machine.items():
            lane.sort(key=_START)
            if machine.oven_capacity:
                lane[:] = [_leader(list(load)) for _, load in groupby(lane, _START)]
            if machine.rule:
                lost = sheet.terms.lost_families.get(machine.id)
                self._find_setups(machine, *(lost or (-1, machine.rule.initial_family)))

    def _find_setups(self, machine: Machine, since: int, family: str | None) -> None:
        for entry in self.by_machine[machine]:
            if entry.has_begun:
                # Reported work may overlap, and what ended last has left its family.
                if entry.end > since:
                    since, family = entry.end, entry.family
                continue
            entry.setup, cost = machine.changeover(family, entry.family)
            self.setup_cost += cost
            family = entry.family
            if entry.row.get("setup_start") is None:
                entry.setup_start = machine.hours.latest_start(entry.setup, entry.start)
            if entry.load:
                share_setup(entry)


def share_setup(leader: Entry) -> None:
    for entry in leader.load:
        entry.setup = leader.setup
        if entry.row.get("setup_start") is None:
            entry.setup_start = leader.setup_start


def _pieces(paused: Entry, sheet: Sheet) -> list[Entry]:
    """It leaves its machine free between its segments, apart from the setup for the rest."""
    parts = sheet.segments(paused) or [(paused.start, paused.end)]
    if resumes := paused.row.get("resumes"):
        parts.append((sheet.time(resumes["setup_start"]), sheet.time(resumes["start"])))
    return [replace(paused, setup_start=a, start=a, end=b) for a, b in union(parts)]


def _leader(load: list[Entry]) -> Entry:
    load.sort(key=lambda entry: -entry.work)
    for entry in load:
        entry.load = load
    leader = load[0]
    leader.needs = (*leader.machine.needs, *(need for entry in load for need in entry.needs))
    return leader

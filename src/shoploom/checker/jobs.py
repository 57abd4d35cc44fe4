"""What a job requires of a schedule: each operation begins once it is ready, and soon enough."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from shoploom.checker.entry import Entry
from shoploom.checker.hours import Column, column
from shoploom.checker.open_routes import open_route
from shoploom.checker.sheet import Sheet
from shoploom.checker.shop import Order
from shoploom.checker.transfers import Progress, tightest_batch, transfer_share
from shoploom.schemas.schedule import Violation


def job_violations(sheet: Sheet) -> Iterator[Violation]:
    rules = _JobRules(sheet)
    for number in _to_look_at(sheet).tolist():
        order, rows = sheet.shop.orders[number], sheet.order.searchsorted([number, number + 1])
        entries, routing = sheet.entries(np.arange(*rows)), order.job.routing
        if planned := [entry for entry in entries if not entry.has_begun]:
            yield from rules.opening(order, planned)
            if routing != "graph":
                route = open_route(entries, rules.allows) if routing == "open" else entries
                yield from rules.route(route)
            if routing == "fixed" and len(entries) < len(order.tasks):
                yield from rules.gaps(order)
            for entry in planned:
                if entry.task.operation.after:
                    yield from rules.links(entry)


def _to_look_at(sheet: Sheet) -> Column:
    """All jobs but those plain, fixed routings whose rows are all there and none too early."""
    shop, orders = sheet.shop, sheet.shop.orders
    waits = np.array([machine.setup_needs_job for machine in shop.machines.values()])
    needs_job_at = np.where(
        waits[sheet.machine] & (sheet.setup > 0), sheet.setup_start, sheet.start
    )
    ready = column([order.release for order in orders])[sheet.order]
    moving = shop.transports(sheet.machine[:-1], sheet.machine[1:])
    arrival = sheet.end[:-1] + shop.waits[sheet.task[:-1]] + moving
    ready[1:] = np.maximum(ready[1:], arrival * (sheet.order[1:] == sheet.order[:-1]))
    is_doubtful = needs_job_at < ready
    looks = np.array(
        [order.job.routing != "fixed" or bool(order.job.after) for order in orders], bool
    )
    looks[sheet.order[is_doubtful & ~sheet.has_begun]] = True
    looks[shop.order_of[shop.is_special]] = True
    looks |= np.bincount(sheet.order, minlength=len(orders)) < np.bincount(shop.order_of)
    return np.flatnonzero(looks)


class _JobRules:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.at = sheet, sheet.clock.describe
        self.transport = sheet.shop.transport
        self.unfinished = {job for job, _ in sheet.terms.unscheduled}

    def entry(self, task: int) -> Entry | None:
        index = int(self.sheet.task.searchsorted(task))
        return self.sheet.entry(index) if task in self.sheet.task[index : index + 1] else None

    def arrival(self, previous: Entry, entry: Entry) -> int:
        return previous.end + previous.task.wait + self.transport(previous.machine, entry.machine)

    def allows(self, previous: Entry, entry: Entry) -> bool:
        return not self.sheet.is_before(entry.needs_job_at, self.arrival(previous, entry))

    def opening(self, order: Order, planned: list[Entry]) -> Iterator[Violation]:
        first = planned[0]
        if order.job.routing != "fixed":
            first = min(planned, key=lambda entry: entry.needs_job_at)
        if first.setup_start < order.release:
            yield from self._too_early(first, order.release, "release", "its release")
        for name in order.job.after:
            yield from self._after_job(first, name, 0)

    def route(self, route: list[Entry]) -> Iterator[Violation]:
        previous = route[0]
        for entry in route[1:]:
            if not entry.has_begun:
                operation = previous.task.operation
                if entry.setup_start < (arrival := self.arrival(previous, entry)):
                    if operation.transfer_batch:
                        yield from self._overlap(previous, entry, arrival - previous.end)
                    else:
                        yield from self._after_operation(previous, entry, arrival, "precedence")
                if operation.max_wait_after is not None:
                    yield from self._too_late(previous, entry, operation.max_wait_after)
            previous = entry

    def gaps(self, order: Order) -> Iterator[Violation]:
        for before, task in pairwise(order.tasks):
            entry, key = self.entry(task), self.sheet.shop.task(before).key
            if entry and not entry.has_begun and key in self.sheet.terms.unscheduled:
                yield entry.breaks("precedence", "it follows work that is unscheduled.")

    def links(self, entry: Entry) -> Iterator[Violation]:
        for link in entry.task.operation.after:
            job, wait = link.job or entry.task.job.id, self.sheet.shop.duration(link.wait)
            if link.operation is None:
                yield from self._after_job(entry, job, wait)
            elif source := self.entry(self.sheet.shop.numbers[job, link.operation]):
                arrival = self.arrival(source, entry) + wait
                yield from self._after_operation(source, entry, arrival, "after")
            elif (job, link.operation) in self.sheet.terms.unscheduled:
                yield entry.breaks("after", "it follows work that is unscheduled.")

    def _after_job(self, entry: Entry, name: str, wait: int) -> Iterator[Violation]:
        if name in self.unfinished:
            yield entry.breaks("after", f"it follows job '{name}', which cannot be finished.")
        elif (completion := self.sheet.completions.get(name)) is not None:
            cause = f"the wait after job '{name}' ends" if wait else f"job '{name}' finishes"
            yield from self._too_early(entry, completion + wait, "after", cause)

    def _after_operation(
        self, source: Entry, entry: Entry, arrival: int, kind: str
    ) -> Iterator[Violation]:
        if self.sheet.is_before(entry.needs_job_at, arrival):
            is_own = source.task.job is entry.task.job
            name = f"operation '{source.task.key[1]}'" if is_own else source.name
            yield from self._too_early(entry, arrival, kind, f"the job arrives from {name}")

    def _overlap(self, source: Entry, entry: Entry, lag: int) -> Iterator[Violation]:
        share, origin = transfer_share(source), f"arrives from operation '{source.task.key[1]}'"
        if source.has_begun:
            source.parts = self.sheet.segments(source) or None
        first = Progress(source).reaches(share) + lag
        if self.sheet.is_before(entry.needs_job_at, first):
            yield from self._too_early(entry, first, "precedence", f"its first batch {origin}")
            return
        number, made, begun = tightest_batch(source, entry, share)
        if self.sheet.is_before(begun, made + lag):
            text = f"it begins batch {number} at {self.at(begun)}, before that {origin}"
            yield entry.breaks("precedence", f"{text} at {self.at(made + lag)}.")

    def _too_late(self, previous: Entry, entry: Entry, limit: float | str) -> Iterator[Violation]:
        waited, longest = entry.start - previous.end, self.sheet.shop.duration(limit)
        is_excused = previous.task.key in self.sheet.terms.exceeded_waits
        if self.sheet.is_before(longest, waited) and not is_excused:
            took, allowed = map(self.sheet.clock.describe_length, (waited, longest))
            text = f"it starts {took} after operation '{previous.task.key[1]}' ends"
            yield entry.breaks("max_wait", f"{text}, which may wait {allowed} at most.")

    def _too_early(self, entry: Entry, ready: int, kind: str, cause: str) -> Iterator[Violation]:
        if self.sheet.is_before(entry.start, ready):
            begins = f"it starts at {self.at(entry.start)}"
            yield entry.breaks(kind, f"{begins}, before {cause} at {self.at(ready)}.")
        elif self.sheet.is_before(entry.needs_job_at, ready):
            begins = f"its setup is not anticipatory, but starts at {self.at(entry.setup_start)}"
            yield entry.breaks("setup", f"{begins}, before {cause} at {self.at(ready)}.")

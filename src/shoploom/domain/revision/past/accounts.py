"""The reports on one operation, in whatever order they came, become one account of it."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple, get_args

from shoploom.domain.revision.events.outages import Stoppage
from shoploom.domain.revision.facts import Facts, Report, State
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.rows import Key

_PROGRESS = {state: rank for rank, state in enumerate(get_args(State))}


class MarkKind(IntEnum):
    """In the order in which one operation goes through them at one moment."""

    SETUP = 0
    BEGIN = 1
    SEEN = 2
    """It was running at that moment."""
    PAUSE = 3
    END = 4


class Mark(NamedTuple):
    time: int
    kind: MarkKind
    machine: str
    report: Report

    @property
    def is_bound(self) -> bool:
        """Whether it says only that the work had ended by then."""
        return self.kind == MarkKind.END and self.report.end is None


@dataclass
class Account:
    marks: list[Mark] = field(default_factory=list)
    not_started_at: int = -1


class _Start(NamedTuple):
    time: int
    machine: str
    report: Report | None
    """None where only the fact that it has begun is known."""


def accounts(
    facts: Facts, index: Index, breakdowns: Mapping[str, list[Stoppage]], now: int
) -> dict[Key, Account]:
    by_key: dict[Key, list[Report]] = defaultdict(list)
    for report in facts.reports:
        if report.key in index.steps:
            by_key[report.key].append(report)
    writer = _Writer(by_key, index, breakdowns, now)
    written = {key: writer.account(sorted(each, key=_age)) for key, each in by_key.items()}
    _end_before_successors(written, index, {row.key: row.start for row in facts.followed})
    return written


def _age(report: Report) -> tuple[object, ...]:
    """Undated reports of one moment keep the order of their arrival. Others need none."""
    if report.source == "undated":
        return report.at, 2
    return report.at, report.source == "dated", _PROGRESS[report.state], repr(report)


class _Writer:
    def __init__(
        self,
        by_key: Mapping[Key, list[Report]],
        index: Index,
        breakdowns: Mapping[str, list[Stoppage]],
        now: int,
    ) -> None:
        self.by_key, self.index, self.breakdowns, self.now = by_key, index, breakdowns, now
        self._takeovers: dict[str, list[tuple[int, Key]]] | None = None

    def account(self, reports: list[Report]) -> Account:
        account = Account()
        for position in reversed(range(len(reports))):
            if reports[position].state == "not_started":
                account.not_started_at, reports = reports[position].at, reports[position + 1 :]
                break
        machine = _first_machine(reports)
        starts: list[_Start] = []
        marks: list[Mark] = []
        end: Mark | None = None
        for report in reports if machine else ():
            machine = report.machine or machine or ""
            if end and _is_late_booking(report, end):
                if report.state == "running" and all(start.report is None for start in starts):
                    self._start(starts, marks, report, end.machine)
                if report.state == "running":
                    continue
            elif report.state == "done":
                end = self._end(report, machine, end)
            else:
                end = None
            if report.state != "setup":
                self._start(starts, marks, report, machine)
            if report.state != "done":
                marks.append(self._mark(report, machine))
        account.marks = self._in_order(starts, marks, end)
        return account

    def _time(self, time: int) -> int:
        """Clocks differ, and a plan has no time before 0."""
        return max(0, min(time, self.now))

    def _mark(self, report: Report, machine: str) -> Mark:
        kind, time = {
            "setup": (MarkKind.SETUP, report.start),
            "running": (MarkKind.SEEN, max(report.at, report.start or 0)),
            "paused": (MarkKind.PAUSE, report.end),
        }[report.state]
        return Mark(self._time(report.at if time is None else time), kind, machine, report)

    def _end(self, report: Report, machine: str, known: Mark | None) -> Mark:
        if known and report.end is None:
            return known._replace(machine=machine)
        time = max(report.at, report.start or 0) if report.end is None else report.end
        return Mark(self._time(time), MarkKind.END, machine, report)

    def _start(self, starts: list[_Start], marks: list[Mark], report: Report, machine: str) -> None:
        """Another start corrects the one before it, unless the work was interrupted in between."""
        is_stated = report.start is not None
        if not is_stated and starts and starts[-1].machine == machine:
            return
        end = report.end if report.state != "running" else None
        time = self._time(next(t for t in (report.start, end, report.at) if t is not None))
        new = _Start(time, machine, report if is_stated else None)
        before = bisect_right([start.time for start in starts], time) - 1
        if not starts:
            starts.append(new)
        elif before >= 0 and self._was_interrupted(report.key, starts[before], time, marks):
            starts.insert(before + 1, new)
        elif is_stated:
            starts[max(before, 0)] = new
        else:
            starts[-1] = starts[-1]._replace(machine=machine)

    def _was_interrupted(self, key: Key, start: _Start, until: int, marks: list[Mark]) -> bool:
        times = [mark.time for mark in marks if mark.kind == MarkKind.PAUSE]
        times += [outage.start for outage in self.breakdowns.get(start.machine, ())]
        if start.time < until and any(start.time <= time <= until for time in times):
            return True
        if start.time == until or self.index.machine(start.machine).unlimited:
            return False
        others = self._takeovers_of(start.machine)
        first, last = (
            bisect_right(others, t, key=lambda at: at[0]) for t in (start.time, until - 1)
        )
        return any(other != key for _, other in others[first:last])

    def _takeovers_of(self, machine: str) -> list[tuple[int, Key]]:
        if self._takeovers is None:
            self._takeovers = defaultdict(list)
            for key, reports in self.by_key.items():
                usual = _first_machine(reports)
                for report in reports:
                    if report.start is not None or report.state == "running":
                        time = report.at if report.start is None else report.start
                        self._takeovers[report.machine or usual or ""].append((time, key))
            for listed in self._takeovers.values():
                listed.sort()
        return self._takeovers.get(machine, [])

    def _in_order(self, starts: list[_Start], marks: list[Mark], end: Mark | None) -> list[Mark]:
        if starts and starts[0].report:
            marks = [m for m in marks if m.time >= starts[0].time or m.kind == MarkKind.SETUP]
        times = [start.time for start in starts]
        marks = [
            mark._replace(machine=starts[max(bisect_right(times, mark.time) - 1, 0)].machine)
            if mark.kind != MarkKind.SETUP
            else mark
            for mark in marks
        ]
        begins = [
            Mark(at.time, MarkKind.BEGIN, at.machine, at.report) for at in starts if at.report
        ]
        marks = sorted(
            [*begins, *marks], key=lambda mark: (mark.time, min(mark.kind, MarkKind.SEEN))
        )
        if end:
            marks = [*(mark for mark in marks if mark.time <= end.time), end]
        return [mark for mark in marks if self._is_possible(mark)]

    def _is_possible(self, mark: Mark) -> bool:
        """A snapshot may have taken the machine out of the routing."""
        return self.index.option(mark.report.key, mark.machine) is not None


def _first_machine(reports: list[Report]) -> str | None:
    named = [report.machine for report in reports] + [report.planned_machine for report in reports]
    return next(filter(None, named), None)


def _is_late_booking(report: Report, end: Mark) -> bool:
    """An undated report of a start alone does not reopen work that has ended since."""
    return (
        report.source == "undated"
        and report.state in ("setup", "running")
        and not report.tells_progress
        and report.start is not None
        and report.start <= end.time
    )


def _end_before_successors(
    written: dict[Key, Account], index: Index, assumed_starts: Mapping[Key, int]
) -> None:
    """Work that is done at no stated time was done before what follows it began."""
    if not any(account.marks[-1].is_bound for account in written.values() if account.marks):
        return
    for key in sorted(written, key=index.steps.__getitem__, reverse=True):
        first = next((mark for mark in written[key].marks if mark.kind != MarkKind.SETUP), None)
        for before, arc in index.predecessors(key) if first else ():
            marks = written[before].marks if before in written else []
            if first and marks and marks[-1].is_bound and arc.transfer_share == 1:
                earliest = max([assumed_starts.get(before, 0), *(mark.time for mark in marks[:-1])])
                if earliest <= first.time < marks[-1].time:
                    marks[-1] = marks[-1]._replace(time=first.time)

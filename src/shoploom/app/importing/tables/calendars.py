"""Builds calendars from the sheets of shifts, holidays and overtime."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from shoploom.app.importing.draft import quoted
from shoploom.app.importing.tables.table import Record

Data = dict[str, Any]
_EVERY_MACHINE = "default"
"""The calendar of shifts that name neither a calendar nor a machine."""


def narrowness(record: Record) -> int:
    """2 for a row about one machine, 1 about a work centre, 0 about all machines."""
    return 2 if record.values.get("machine", "*") != "*" else int("work_center" in record.values)


class Calendars:
    def __init__(self, owners: Callable[[Record], list[Data]], origins: dict[str, str]) -> None:
        """`owners` gives the machines that a row is about, which are then put on its calendar."""
        self._owners, self._origins = owners, origins
        self._calendars: dict[str, Data] = {}
        self._positions: dict[str, int] = {}

    def build(self, sheets: Mapping[str, list[Record]]) -> list[Data]:
        complete = [r for r in sheets["shifts"] if not r.lacks("days", "start", "end")]
        for record in sorted(complete, key=lambda record: -narrowness(record)):
            self._enter(self._calendar_for_shift(record), "shifts", record, "days", "start", "end")
        for sheet, fields in (("holidays", ("date",)), ("overtime", ("start", "end"))):
            for record in sheets[sheet]:
                for calendar in () if record.lacks(*fields) else self._calendars_of(record):
                    self._enter(calendar, sheet, record, *fields)
        return list(self._calendars.values())

    def _calendar_for_shift(self, record: Record) -> Data:
        owner = record.values.get("machine") or record.values.get("work_center")
        name = record.values.get("calendar") or owner or _EVERY_MACHINE
        if owner or "calendar" not in record.values:
            for machine in self._owners(record):
                if machine.setdefault("calendar", name) != name and owner == machine["id"]:
                    record.fault(None, f"{quoted(owner)} already follows another calendar")
        self._positions.setdefault(name, len(self._calendars))
        return self._calendars.setdefault(name, {"id": name})

    def _calendars_of(self, record: Record) -> Iterator[Data]:
        if "calendar" in record.values:
            names = [record.values["calendar"]]
        else:
            names = list(dict.fromkeys(m.get("calendar") for m in self._owners(record)))
            if narrowness(record):
                record.note("applies to the machine's calendar, and so to all that share it")
        if not any(name in self._calendars for name in names):
            record.fault("calendar", "the shifts sheet has no calendar for this row")
        return (self._calendars[name] for name in names if name in self._calendars)

    def _enter(self, calendar: Data, part: str, record: Record, *fields: str) -> None:
        entries = calendar.setdefault(part, [])
        position = self._positions[calendar["id"]]
        self._origins[f"/calendars/{position}/{part}/{len(entries)}"] = record.place
        if part == "holidays":
            entries.append(str(record.values["date"]).removesuffix("T00:00:00"))
        else:
            entries.append(record.pick(*fields))

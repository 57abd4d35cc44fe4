"""Builds calendars from the sheets of shifts, holidays and overtime."""

from collections.abc import Callable, Iterator, Mapping

from shoploom.app.importing.draft import quoted
from shoploom.app.importing.tables.plant.machines import Data, narrowness
from shoploom.app.importing.tables.record import Record

_SHIFT = ("days", "start", "end")
_EVERY_MACHINE = "default"
"""The calendar of shifts that name neither a calendar nor a machine."""


class Calendars:
    def __init__(
        self,
        owners: Callable[[Record], list[Data]],
        of_people: set[str | None],
        origins: dict[str, str],
    ) -> None:
        """`owners` gives the machines that a row is about, which are then put on its calendar."""
        self._owners, self._of_people, self._origins = owners, of_people, origins
        self._calendars: dict[str, Data] = {}
        self._positions: dict[str, int] = {}

    def build(self, sheets: Mapping[str, list[Record]]) -> list[Data]:
        for record in sorted(sheets["shifts"], key=lambda record: -narrowness(record)):
            if record.values.keys() == {"calendar"}:
                self._calendar_for_shift(record)  # It has only overtime.
            elif not record.lacks(*_SHIFT):
                self._enter(self._calendar_for_shift(record), "shifts", record, *_SHIFT)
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
            elif "date" in record.values:
                names += [name for name in self._calendars if name in self._of_people - {*names}]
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

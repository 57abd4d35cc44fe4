"""The machines and their work centres, from their own sheet and from the rows of work."""

from collections import defaultdict
from typing import Any

from shoploom.app.importing.draft import listed, quoted, refusal
from shoploom.app.importing.tables.cells.attributes import attributes_of
from shoploom.app.importing.tables.columns.fields import MACHINE_FIELDS, PLACE
from shoploom.app.importing.tables.grids.sheet import Verbatim
from shoploom.app.importing.tables.record import Record, agreed
from shoploom.app.importing.tables.remarks import Remarks
from shoploom.schemas.errors import suggestion
from shoploom.schemas.limits import Limits

Data = dict[str, Any]
_SETUP_FIELDS = {
    "default_setup": "default",
    "initial_family": "initial_family",
    "anticipatory": "anticipatory",
}


def named(record: Record, field: str) -> str | None:
    """None where the cell stands for all: it is empty, or a star."""
    name: str | None = record.values.get(field)
    return None if name == "*" and not isinstance(name, Verbatim) else name


def narrowness(record: Record) -> int:
    """2 for a row about one machine, 1 about a work centre, 0 about all machines."""
    return 2 if named(record, "machine") else int("work_center" in record.values)


class Machines:
    def __init__(
        self,
        sheet: list[Record],
        work: list[Record],
        remarks: Remarks,
        limits: Limits,
        origins: dict[str, str],
    ) -> None:
        self._remarks, self._limits, self._entries = remarks, limits, 0
        self.by_id: dict[str, Data] = {}
        self.centers: dict[str, list[Data]] = {}
        used = {name for record in work for name in record.pick(*PLACE).values()}
        declared = [row for record in sheet for row in self._counted(record, used)]
        for name, records in self._rows_by_machine(declared, work).items():
            origins[f"/machines/{len(self.by_id)}"] = records[0].place
            machine = self.by_id[name] = _machine(name, records)
            if "work_center" in machine:
                self.centers.setdefault(machine["work_center"], []).append(machine)

    def redirect_to_centers(self, records: list[Record]) -> None:
        _redirect(records, self.centers.keys() - self.by_id.keys())

    def owners(self, record: Record) -> list[Data]:
        """The machines that a row is about: one, a work centre's, or all."""
        field = "machine" if "machine" in record.values else "work_center"
        if (name := named(record, field)) is None:
            owners = list(self.by_id.values())
        elif name in self.by_id and (field == "machine" or name not in self.centers):
            owners = [self.by_id[name]]
        elif not (owners := self.centers.get(name, [])):
            hint = suggestion(name, [*self.by_id, *self.centers])
            record.fault(field, f"there is no machine or work centre {quoted(name)}.{hint}")
        self._count(len(owners))
        return owners

    def _counted(self, record: Record, used: set[str]) -> list[Record]:
        """A row with a count is that many machines, in one work centre."""
        values = record.values
        if "machine" not in record.table.header.columns and "work_center" in values:
            values["machine"] = values["work_center"]
        count = values.pop("count", 1)
        if record.lacks("machine"):
            return []
        if count == 1:
            return [record]
        if count != int(count) or not 1 <= count <= self._limits.machines:
            record.fault("count", f"{count} cannot be a number of machines")
            return []
        self._count(count)
        name = values["machine"]
        center = name if name in used else values.get("work_center", name)
        record.note("the count was read as so many machines, numbered from 1, in one work centre")
        return [record.copy(machine=f"{name}-{k}", work_center=center) for k in range(1, count + 1)]

    def _rows_by_machine(
        self, declared: list[Record], work: list[Record]
    ) -> dict[str, list[Record]]:
        known = {record.values["machine"] for record in declared}
        _redirect(work, {record.values.get("work_center", "") for record in declared} - known)
        rows: dict[str, list[Record]] = defaultdict(list)
        for record in declared + work:
            if "machine" in record.values:
                rows[record.values["machine"]].append(record)
        if declared and (unlisted := [name for name in rows if name not in known]):
            self._remarks.warn(
                f"Added machines that their sheet does not list: {listed(unlisted)}."
            )
        self._fill_centers(work, rows)
        return rows

    def _fill_centers(self, work: list[Record], rows: dict[str, list[Record]]) -> None:
        """A work centre with no machines of its own is taken to be one machine."""
        members: dict[str, list[str]] = defaultdict(list)
        for name, records in rows.items():
            for center in {record.values.get("work_center") for record in records} - {None}:
                members[str(center)].append(name)
        lone = []
        for record in work:
            if "machine" not in record.values and (center := record.values.get("work_center")):
                if center not in members:
                    members[center] = [center]
                    lone += [] if center in rows else [center]
                if members[center] == [center] or record.pick(*MACHINE_FIELDS):
                    self._count(len(members[center]))
                    for name in members[center]:
                        rows[name].append(record)
        if lone:
            self._remarks.warn(
                f"No machine is listed for the work centres {listed(lone)}, so each got one of "
                "its own name. List their machines in a machines sheet if they have more."
            )

    def _count(self, entries: int) -> None:
        """A row for a work centre is copied to each machine, so a small file can grow large."""
        self._entries += entries
        if self._entries > self._limits.options:
            raise refusal(f"Rows times machines pass the limit of {self._limits.options:,}.")


def _machine(name: str, records: list[Record]) -> Data:
    values = agreed(records, ("work_center", *MACHINE_FIELDS), f"machine {quoted(name)}")
    setup = {ours: values.pop(field) for field, ours in _SETUP_FIELDS.items() if field in values}
    capacity = values.pop("batch_capacity", None)
    parts = {
        "setup": setup,
        "batch": None if capacity is None else {"capacity": capacity},
        "needs": values.pop("machine_needs", None),
        "attributes": attributes_of(records, "machine"),
    }
    return {"id": name, **values, **{field: part for field, part in parts.items() if part}}


def _redirect(records: list[Record], centers: set[str]) -> None:
    """A machine column may name a work centre, as an ERP's does."""
    for record in records:
        if record.values.get("machine") in centers:
            record.values["work_center"] = record.values.pop("machine")

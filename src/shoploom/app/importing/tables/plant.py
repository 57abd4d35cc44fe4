"""Everything but the jobs: machines, setups, calendars, transport and resources."""

from collections import defaultdict
from collections.abc import Mapping

from shoploom.app.importing.draft import quoted, refusal
from shoploom.app.importing.tables.calendars import Calendars, Data, narrowness
from shoploom.app.importing.tables.jobs import agreed
from shoploom.app.importing.tables.layouts import MACHINE_FIELDS
from shoploom.app.importing.tables.table import Record, Remarks, listed
from shoploom.schemas.errors import suggestion
from shoploom.schemas.limits import Limits

_SETUP_FIELDS = {
    "default_setup": "default",
    "initial_family": "initial_family",
    "anticipatory": "anticipatory",
}


class Plant:
    def __init__(
        self, sheets: Mapping[str, list[Record]], remarks: Remarks, limits: Limits
    ) -> None:
        self._sheets, self._remarks, self._limits = defaultdict(list, sheets), remarks, limits
        self._machines: dict[str, Data] = {}
        self._centers: dict[str, list[Data]] = defaultdict(list)
        self._entries = 0
        self.origins: dict[str, str] = {}

    def build(self, work: list[Record]) -> Data:
        """`work` is the rows of all options, whose machines need not be listed anywhere else."""
        self._add_machines(work)
        for records in self._sheets.values():
            _redirect_to_centers(records, self._centers.keys() - self._machines.keys())
        self._add_setups()
        self._add_downtime()
        calendars = Calendars(self._owners, self.origins).build(self._sheets)
        used = {machine.get("calendar") for machine in self._machines.values()}
        if unused := [calendar["id"] for calendar in calendars if calendar["id"] not in used]:
            self._remarks.warn(f"No machine follows the calendars {listed(unused)}.")
        parts = {
            "transport": self._transport(),
            "resources": self._resources(work),
            "calendars": calendars,
        }
        present = {name: part for name, part in parts.items() if part}
        return {"machines": list(self._machines.values()), **present}

    def _add_machines(self, work: list[Record]) -> None:
        declared = [record for record in self._sheets["machines"] if not record.lacks("machine")]
        known = {record.values["machine"] for record in declared}
        _redirect_to_centers(work, {r.values.get("work_center", "") for r in declared} - known)
        rows: dict[str, list[Record]] = defaultdict(list)
        for record in declared + work:
            if "machine" in record.values:
                rows[record.values["machine"]].append(record)
        unlisted = [name for name in rows if name not in known] if declared else []
        if unlisted:
            self._remarks.warn(
                f"Added machines that their sheet does not list: {listed(unlisted)}."
            )
        self._fill_centers(work, rows)
        for name, records in rows.items():
            self.origins[f"/machines/{len(self._machines)}"] = records[0].place
            machine = self._machines[name] = _machine(name, records)
            if "work_center" in machine:
                self._centers[machine["work_center"]].append(machine)
        self._remarks.warn_of_twins("machines", rows)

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
                    lone.append(center)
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

    def _owners(self, record: Record) -> list[Data]:
        """The machines that a row is about: one, a work centre's, or all."""
        field = "machine" if "machine" in record.values else "work_center"
        name = record.values.get(field)
        if name is None or name == "*":
            owners = list(self._machines.values())
        elif name in self._machines and (field == "machine" or name not in self._centers):
            owners = [self._machines[name]]
        elif not (owners := self._centers.get(name, [])):
            hint = suggestion(name, [*self._machines, *self._centers])
            record.fault(field, f"there is no machine or work centre {quoted(name)}.{hint}")
        self._count(len(owners))
        return owners

    def _add_setups(self) -> None:
        rules: dict[tuple[str, str | None, str | None], list[Record]] = defaultdict(list)
        for record in self._sheets["setups"]:
            source, target = _ends(record)
            if record.lacks("duration") or (source is not None and record.lacks("to")):
                continue
            for machine in self._owners(record):
                rules[machine["id"], source, target].append(record)
        for (name, source, target), records in rules.items():
            # A machine's own row wins over its work centre's, and that over one for all.
            narrowest = max(map(narrowness, records))
            records = [record for record in records if narrowness(record) == narrowest]
            duration = agreed(records, ("duration",), "this setup")["duration"]
            setup = self._machines[name].setdefault("setup", {})
            if source is not None:
                link = {"from": source, "to": target, "duration": duration}
                setup.setdefault("between", []).append(link)
            elif target is not None:
                setup.setdefault("to_family", {})[target] = duration
            elif setup.setdefault("default", duration) != duration:
                records[0].note("ignored for a machine that has a default_setup of its own")

    def _add_downtime(self) -> None:
        positions = {name: position for position, name in enumerate(self._machines)}
        for record in self._sheets["downtime"]:
            if record.lacks("start", *(() if "work_center" in record.values else ("machine",))):
                continue
            for machine in self._owners(record):
                periods = machine.setdefault("downtime", [])
                pointer = f"/machines/{positions[machine['id']]}/downtime/{len(periods)}"
                self.origins[pointer] = record.place
                periods.append(record.pick("start", "end"))

    def _transport(self) -> Data:
        links = [record for record in self._sheets["transport"] if not record.lacks("duration")]
        general = [record for record in links if _ends(record) == (None, None)]
        transport: Data = {}
        if general:
            transport["default"] = agreed(general, ("duration",), "transport")["duration"]
        for record in links:
            if _ends(record) != (None, None) and not record.lacks("from", "to"):
                between = transport.setdefault("between", [])
                self.origins[f"/transport/between/{len(between)}"] = record.place
                between.append(record.pick("from", "to", "duration"))
        return transport

    def _resources(self, work: list[Record]) -> list[Data]:
        resources: list[Data] = []
        for record in self._sheets["resources"]:
            if not record.lacks("resource"):
                self.origins[f"/resources/{len(resources)}"] = record.place
                resources.append({"id": record.values["resource"], **record.pick("capacity")})
        needed = dict.fromkeys(name for record in work for name in record.values.get("needs", ()))
        if needed and not resources:
            self._remarks.warn(
                f"With no resources sheet, there is one each of {listed([*needed])}."
            )
            return [{"id": name} for name in needed]
        return resources


def _machine(name: str, records: list[Record]) -> Data:
    values = agreed(records, ("work_center", *MACHINE_FIELDS), f"machine {quoted(name)}")
    setup = {ours: values.pop(field) for field, ours in _SETUP_FIELDS.items() if field in values}
    return {"id": name, **values, **({"setup": setup} if setup else {})}


def _redirect_to_centers(records: list[Record], centers: set[str]) -> None:
    """A machine column may name a work centre, as an ERP's does."""
    for record in records:
        if record.values.get("machine") in centers:
            record.values["work_center"] = record.values.pop("machine")


def _ends(record: Record) -> tuple[str | None, str | None]:
    source, target = (record.values.get(end) for end in ("from", "to"))
    return None if source == "*" else source, None if target == "*" else target

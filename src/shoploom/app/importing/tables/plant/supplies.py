"""People, tools and material, and the times at which they and the machines are out."""

from shoploom.app.importing.draft import listed, quoted
from shoploom.app.importing.tables.plant.machines import Data, Machines
from shoploom.app.importing.tables.record import Record
from shoploom.app.importing.tables.remarks import Remarks
from shoploom.schemas.errors import suggestion

_NEEDS = ("needs", "option_needs", "machine_needs")


def resources(
    sheet: list[Record], users: list[Record], remarks: Remarks, origins: dict[str, str]
) -> list[Data]:
    """Also settles whether each name in the needs of `users` is a resource's or a group's."""
    found = _entries(sheet, "resource", ("capacity", "calendar", "groups"), "/resources", origins)
    groups = {group for resource in found for group in resource.get("groups", ())}
    groups -= {resource["id"] for resource in found}
    needed: dict[str, None] = {}
    for record in users:
        for field, needs in record.pick(*_NEEDS).items():
            record.values[field] = settled = [_settled(need, groups) for need in needs]
            names = (need if isinstance(need, str) else need.get("resource") for need in settled)
            needed |= dict.fromkeys(filter(None, names))
    if needed and not found:
        remarks.warn(f"With no resources sheet, there is one each of {listed([*needed])}.")
        return [{"id": name} for name in needed]
    return found


def _settled(need: str | Data, groups: set[str]) -> str | Data:
    if isinstance(need, str):
        return {"group": need} if need in groups else need
    kind = "group" if need.get("name") in groups else "resource"
    return {kind if field == "name" else field: value for field, value in need.items()}


def materials(sheet: list[Record], deliveries: list[Record], origins: dict[str, str]) -> list[Data]:
    found = _entries(sheet, "material", ("stock", "lead_time"), "/materials", origins)
    positions = _positions(found)
    for record in deliveries:
        if record.lacks("material", "at", "quantity"):
            continue
        if (at := _position_of(record, "material", positions)) is not None:
            due = found[at].setdefault("deliveries", [])
            origins[f"/materials/{at}/deliveries/{len(due)}"] = record.place
            due.append(record.pick("at", "quantity"))
    return found


def add_downtime(
    machines: Machines, held: list[Data], sheet: list[Record], origins: dict[str, str]
) -> None:
    of_machine, of_resource = _positions(list(machines.by_id.values())), _positions(held)
    for record in sheet:
        is_of_machines = bool(record.pick("machine", "work_center"))
        if record.lacks(
            "start", *(() if is_of_machines or "resource" in record.values else ("machine",))
        ):
            continue
        owners = []
        if is_of_machines:
            owners = [(m, f"/machines/{of_machine[m['id']]}") for m in machines.owners(record)]
        elif (at := _position_of(record, "resource", of_resource)) is not None:
            owners = [(held[at], f"/resources/{at}")]
        for owner, pointer in owners:
            periods = owner.setdefault("downtime", [])
            origins[f"{pointer}/downtime/{len(periods)}"] = record.place
            periods.append(record.pick("start", "end", *["amount"] * (not is_of_machines)))


def _entries(
    sheet: list[Record], name: str, fields: tuple[str, ...], pointer: str, origins: dict[str, str]
) -> list[Data]:
    entries: list[Data] = []
    for record in sheet:
        if not record.lacks(name):
            origins[f"{pointer}/{len(entries)}"] = record.place
            entries.append({"id": record.values[name], **record.pick(*fields)})
    return entries


def _positions(entries: list[Data]) -> dict[str, int]:
    return {entry["id"]: position for position, entry in enumerate(entries)}


def _position_of(record: Record, field: str, positions: dict[str, int]) -> int | None:
    if (name := record.values[field]) not in positions:
        record.fault(field, f"there is no {field} {quoted(name)}.{suggestion(name, positions)}")
    return positions.get(name)

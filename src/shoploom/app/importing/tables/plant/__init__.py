"""Everything but the jobs: machines, setups, calendars, transport, resources and material."""

from collections.abc import Mapping

from shoploom.app.importing.draft import Draft
from shoploom.app.importing.tables.plant.calendars import Calendars
from shoploom.app.importing.tables.plant.changeovers import add_setups, transport
from shoploom.app.importing.tables.plant.machines import Machines
from shoploom.app.importing.tables.plant.supplies import add_downtime, materials, resources
from shoploom.app.importing.tables.record import Record
from shoploom.app.importing.tables.remarks import Remarks
from shoploom.schemas.limits import Limits


def build_plant(
    work: list[Record], sheets: Mapping[str, list[Record]], remarks: Remarks, limits: Limits
) -> tuple[Draft, dict[str, list[str]]]:
    """The problem without jobs, and the machines of each work centre.

    `work` is the rows of all options, whose machines need not be listed anywhere else.
    """
    origins: dict[str, str] = {}
    held = resources(sheets["resources"], [*sheets["machines"], *work], remarks, origins)
    machines = Machines(sheets["machines"], work, remarks, limits, origins)
    for records in sheets.values():
        machines.redirect_to_centers(records)
    add_setups(machines, sheets["setups"])
    add_downtime(machines, held, sheets["downtime"], origins)
    followed = {resource.get("calendar") for resource in held}
    parts = {
        "machines": list(machines.by_id.values()),
        "transport": transport(sheets["transport"], origins),
        "resources": held,
        "calendars": Calendars(machines.owners, followed, origins).build(sheets),
        "materials": materials(sheets["materials"], sheets["deliveries"], origins),
    }
    centers = {name: [one["id"] for one in members] for name, members in machines.centers.items()}
    return Draft({name: part for name, part in parts.items() if part}, origins=origins), centers

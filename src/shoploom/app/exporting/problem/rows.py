"""A problem as the rows of the workbook's sheets."""

from collections import defaultdict
from typing import Any

from shoploom.app.exporting.problem.layout import JOB_COLUMNS, Rows
from shoploom.app.exporting.problem.notation import cell, name_list, need_list
from shoploom.schemas.problem import Problem

Data = dict[str, Any]
_TIMES = frozenset(
    (
        *("start", "end", "at", "release", "due", "deadline", "lead_time", "duration", "per_unit"),
        *("wait", "wait_after", "max_wait_after", "max_duration", "default", "min_segment"),
    )
)
_STEP_FIELDS = "family wait_after max_wait_after transfer_batch size pausable keeps_family needs"
_OPTION_FIELDS = "machine work_center duration per_unit cycle_size cost max_duration"


def problem_sheets(problem: Problem) -> dict[str, Rows]:
    """Only what the problem states is written, so that defaults stay defaults."""
    stated = problem.model_dump(exclude_unset=True, exclude_none=True)
    writer = _Writer({resource.id for resource in problem.resources})
    writer.add(
        "Settings",
        writer.cells(stated, "start time_unit name"),
        {"timezone": stated.get("timezone"), "exact": "yes"},
    )
    for job, model in zip(stated["jobs"], problem.jobs, strict=True):
        writer.job(job, model.operation_ids())
    for machine in stated["machines"]:
        writer.machine(machine)
    for resource in stated.get("resources", ()):
        writer.resource(resource)
    for calendar in stated.get("calendars", ()):
        writer.calendar(calendar)
    for material in stated.get("materials", ()):
        writer.material(material)
    writer.transport(stated.get("transport", {}))
    return writer.sheets


def _attributes(owner: Data) -> Data:
    return {
        f"attribute: {cell(name)}": cell(value)
        for name, value in owner.get("attributes", {}).items()
    }


class _Writer:
    def __init__(self, resources: set[str]) -> None:
        self.sheets: dict[str, Rows] = defaultdict(list)
        self._resources = resources

    def add(self, sheet: str, *parts: Data) -> None:
        cells = (item for part in parts for item in part.items())
        self.sheets[sheet].append({name: value for name, value in cells if value not in (None, "")})

    def cells(self, source: Data, fields: str, **renamed: str) -> Data:
        """The stated ones of `fields`; `renamed` gives the column of a field that has another."""
        present = (field for field in fields.split() if field in source)
        return {renamed.get(field, field): self._cell(field, source[field]) for field in present}

    def _cell(self, field: str, value: Any) -> Any:
        if field == "needs":
            return need_list(value, self._resources)
        if isinstance(value, list):
            return name_list(value)
        if isinstance(value, bool):
            return "yes" if value else "no"
        return value if field in _TIMES and isinstance(value, str) else cell(value)

    def job(self, job: Data, names: list[str]) -> None:
        owner = self.cells(job, "id", id="job")
        self.add("Jobs", owner, self.cells(job, f"{JOB_COLUMNS} family"), _attributes(job))
        for place, (name, step) in enumerate(zip(names, job["operations"], strict=True), 1):
            shared = self.cells(step, _STEP_FIELDS, family="operation_family") | _attributes(step)
            shared |= self.cells(
                step.get("pin", {}), "machine start", machine="pin_machine", start="pin_start"
            )
            for option in step["options"]:
                own = self.cells(
                    option,
                    f"{_OPTION_FIELDS} family needs",
                    family="option_family",
                    needs="option_needs",
                )
                self.add(
                    "Operations",
                    owner,
                    self.cells(step, "id", id="operation"),
                    {"sequence": place},
                    own,
                    shared,
                )
                shared = {}
            about = owner | {"operation": cell(name)}
            for link in step.get("after", ()):
                self.add(
                    "Links",
                    about,
                    self.cells(
                        link, "job operation wait", job="after_job", operation="after_operation"
                    ),
                )
            for taken in step.get("consumes", ()):
                self.add("Consumption", about, self.cells(taken, "material quantity per_unit"))

    def machine(self, machine: Data) -> None:
        owner, setup = self.cells(machine, "id", id="machine"), machine.get("setup", {})
        self.add(
            "Machines",
            owner,
            self.cells(machine, "work_center calendar cost_rate min_segment needs unlimited"),
            self.cells(setup, "default initial_family anticipatory", default="default_setup"),
            self.cells(machine.get("batch", {}), "capacity", capacity="batch_capacity"),
            _attributes(machine),
        )
        changes = [{"to": to, "duration": time} for to, time in setup.get("to_family", {}).items()]
        for change in [*setup.get("between", ()), *changes]:
            self.add("Setups", owner, self.cells(change, "from to duration cost"))
        self._downtime(owner, machine)

    def resource(self, resource: Data) -> None:
        owner = self.cells(resource, "id", id="resource")
        self.add("Resources", owner, self.cells(resource, "capacity calendar groups"))
        self._downtime(owner, resource)

    def _downtime(self, owner: Data, source: Data) -> None:
        for period in source.get("downtime", ()):
            self.add("Downtime", owner, self.cells(period, "start end amount"))

    def calendar(self, calendar: Data) -> None:
        owner = self.cells(calendar, "id", id="calendar")
        for shift in calendar.get("shifts") or [{}]:
            self.add("Shifts", owner, self.cells(shift, "days start end"))
        for day in calendar.get("holidays", ()):
            self.add("Holidays", owner, {"date": day})
        for period in calendar.get("overtime", ()):
            self.add("Overtime", owner, self.cells(period, "start end"))

    def material(self, material: Data) -> None:
        owner = self.cells(material, "id", id="material")
        self.add("Materials", owner, self.cells(material, "stock lead_time"))
        for delivery in material.get("deliveries", ()):
            self.add("Deliveries", owner, self.cells(delivery, "at quantity"))

    def transport(self, transport: Data) -> None:
        if "default" in transport:
            self.add("Transport", self.cells(transport, "default", default="duration"))
        for link in transport.get("between", ()):
            self.add("Transport", self.cells(link, "from to duration"))

"""One row of a table."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

from shoploom.app.importing.draft import quoted
from shoploom.app.importing.tables.grids.sheet import Cell
from shoploom.schemas.errors import Fault, pointer_to

if TYPE_CHECKING:
    from shoploom.app.importing.tables.table import Table

State = Literal["open", "waiting", "setup", "running", "paused", "done", "cancelled"]


@dataclass(slots=True, eq=False)
class Record:
    table: "Table"
    row: int
    values: dict[str, Any]
    """By field: raw cells at first, then what they mean. Blanks are absent."""
    attributes: dict[int, Cell] = field(default_factory=dict)
    """By the position of their column."""
    source: str | None = None
    """The column that holds its time, in a wide table."""
    state: State = "open"
    is_left_out: bool = False

    @property
    def place(self) -> str:
        return self.table.header.sheet.place(self.row)

    def place_of(self, field: str | None) -> str:
        title = self._title(field)
        return f"{self.place}, column {quoted(title)}" if title else self.place

    def pick(self, *fields: str) -> dict[str, Any]:
        return {field: self.values[field] for field in fields if field in self.values}

    def copy(self, **values: Any) -> "Record":
        return replace(self, values=self.values | values)

    def fault(self, field: str | None, message: str) -> None:
        sheet, title = self.table.header.sheet, self._title(field)
        path = [*(["files", sheet.file] if sheet.file else [])]
        path += ["sheets", sheet.name] if sheet.name else []
        pointer = pointer_to(*path, "rows", self.row, *([title] if title else []))
        stop = "" if message.endswith((".", "?")) else "."
        self.table.remarks.fault(Fault(pointer, f"{self.place_of(field)}: {message}{stop}"))

    def note(self, remark: str) -> None:
        self.table.note(self.row, remark)

    def lacks(self, *fields: str) -> bool:
        """Whether any of the fields is blank, which is then a fault."""
        absent = [field for field in fields if field not in self.values]
        for name in absent:
            self.fault(name, "the cell is empty")
        return bool(absent)

    def _title(self, field: str | None) -> str | None:
        if self.source and field in ("machine", "duration"):
            return self.source
        column = self.table.header.columns.get(field or "")
        return column.header if column else None


def agreed(records: list[Record], fields: tuple[str, ...], owner: str) -> dict[str, Any]:
    """The values that several rows give for one thing. Blanks are fine; disagreement is not."""
    values: dict[str, Any] = {}
    sources: dict[str, Record] = {}
    for record in records:
        for name in fields:
            if name not in record.values:
                continue
            value, source = record.values[name], sources.setdefault(name, record)
            if values.setdefault(name, value) != value:
                earlier = f"{quoted(values[name])} in {source.place[0].lower()}{source.place[1:]}"
                record.fault(name, f"{owner} has {quoted(value)} here but {earlier}")
    return values

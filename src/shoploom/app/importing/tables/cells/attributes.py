"""The user's own values, from the cells that hold them."""

from datetime import date, time

from shoploom.app.importing.draft import quoted
from shoploom.app.importing.tables.cells.exact import stated_number
from shoploom.app.importing.tables.grids.sheet import Cell, Verbatim
from shoploom.app.importing.tables.record import Record


def attributes_of(records: list[Record], owner: str) -> dict[str, str | float | bool]:
    """`owner` is job, operation or machine. Of rows that differ, the first counts."""
    found: dict[str, str | float | bool] = {}
    for record in records:
        for position, cell in record.attributes.items():
            column, value = record.table.attributes[position], _value(record, cell)
            if column.owner == owner and found.setdefault(column.name, value) != value:
                record.note(f"the {owner} keeps the {quoted(column.name)} of its first row")
    return found


def _value(record: Record, cell: Cell) -> str | float | bool:
    """Text stays text, so that a key like 007 keeps its zeros."""
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, int):
        return cell
    may_be_number = not isinstance(cell, str) or (
        record.table.is_exact and type(cell) is not Verbatim
    )
    number = stated_number(cell) if may_be_number else None
    return str(cell) if number is None else number

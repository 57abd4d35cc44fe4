"""What the user has said about columns: the options `mapping` and `units`."""

from collections.abc import Mapping, Sequence

from shoploom.app.importing.draft import listed, quoted, refusal
from shoploom.app.importing.tables.cells.quantities import UNITS
from shoploom.app.importing.tables.columns.header import Header
from shoploom.app.importing.tables.columns.layout import TIMED, Certainty, Layout
from shoploom.app.importing.tables.grids.sheet import key
from shoploom.schemas.errors import suggestion


def wanted_headers(mapping: Mapping[str, str], layouts: Sequence[Layout]) -> dict[str, str]:
    """The user's mapping by our field names, whichever way round it was written."""
    fields = {key(field): field for layout in layouts for field in layout.fields}

    def field_named(name: str) -> str | None:
        meant = (layout.field_of(key(name), Certainty.STAND_IN) for layout in layouts)
        return fields.get(key(name)) or next(filter(None, meant), None)

    def is_sure(name: str) -> bool:
        return any(layout.field_of(key(name), Certainty.SURE) for layout in layouts)

    backwards = sum(key(v) in fields for v in mapping.values()) > sum(map(is_sure, mapping))
    wanted = {}
    for name, header in mapping.items():
        if backwards:
            name, header = header, name
        if (field := field_named(name)) is None:
            hint = suggestion(name, fields.values(), cutoff=0)
            raise refusal(f"The mapping names no field {quoted(name)}.{hint}", "/mapping")
        wanted[field] = header
    return wanted


def unit_named(name: str) -> str:
    if (unit := UNITS.get(name.strip().casefold())) is None:
        raise refusal(f"{quoted(name)} is not second, minute, hour, day or week.", "/units")
    return unit


def apply_units(units: Mapping[str, str], headers: Sequence[Header]) -> None:
    """A unit that is given for a column or a field wins over the header's own."""
    timed = [
        (header, field, column)
        for header in headers
        for field, column in header.columns.items()
        if header.layout.fields[field].kind in TIMED
    ]
    unfolded = {line.source for header in headers for line in header.sheet.lines} - {None}
    for name, unit in units.items():
        named = [entry for entry in timed if key(entry[2].header) == key(name)]
        named = named or [entry for entry in timed if key(entry[1]) == key(name)]
        if not named and key(name) not in {key(str(source)) for source in unfolded}:
            titles = listed(list(dict.fromkeys(column.header for *_, column in timed)))
            raise refusal(
                f"The option units names {quoted(name)}, but the columns that are read as times "
                f"are: {titles}.",
                "/units",
            )
        for header, field, column in named:
            header.columns[field] = column._replace(unit=unit_named(unit))

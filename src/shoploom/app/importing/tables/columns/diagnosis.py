"""Why a header will not do: what the table seems to be, and what would work."""

from collections.abc import Mapping, Sequence

from shoploom.app.importing.draft import quoted
from shoploom.app.importing.tables.cells.quantities import looks_like_number
from shoploom.app.importing.tables.columns.fields import PLACE, TIME
from shoploom.app.importing.tables.columns.header import Header
from shoploom.app.importing.tables.columns.matching import Column
from shoploom.app.importing.tables.columns.sheets import ORDERS
from shoploom.app.importing.tables.columns.words import words
from shoploom.app.importing.tables.grids.sheet import key
from shoploom.schemas.errors import Fault, InvalidInput, pointer_to, suggestion


def require_columns(
    header: Header,
    wanted: Mapping[str, str],
    others: Sequence[Header] = (),
    optional: tuple[str, ...] | None = None,
) -> Header:
    """Refuses a header that lacks a column or has one twice. `others` may hold mapped columns."""
    if faults := [*_absent(header, wanted, others, optional), *_doubled(header)]:
        raise InvalidInput(faults)
    return header


def _absent(
    header: Header,
    wanted: Mapping[str, str],
    others: Sequence[Header],
    optional: tuple[str, ...] | None,
) -> list[Fault]:
    titles = [title for title in header.titles() if title]
    present = {key(title) for table in (header, *others) for title in table.titles()}
    problems = {
        field: f"the mapping names a column {quoted(name)}, which is not there."
        + suggestion(name, titles)
        for field, name in wanted.items()
        if name and key(name) not in present
    }
    is_hopeless = not header.columns and not header.unread().keys() - {0}
    for group in header.missing()[: 1 if is_hopeless else None]:
        if group != optional and not problems.keys() & group:
            advice = _advice(header, group) if header.layout.describes == "operation" else ""
            problems[group[0]] = f"no column holds {' or '.join(group[:2])}.{advice}"
    place = header.sheet.place(header.line.number)
    columns = f"The file's columns are: {', '.join(map(quoted, titles[:60]))}."
    return [
        Fault(pointer_to("mapping", field), f"{place}: {problem} {columns}")
        for field, problem in problems.items()
    ]


def _advice(header: Header, lacking: tuple[str, ...]) -> str:
    missing, spare = header.missing(), header.unread()
    said = {word for title in header.titles() for word in words(title)}
    first_row = next(iter(header.body()), header.line)
    figures = [at for at in spare if any(map(str.isdigit, str(first_row.at(at))))]
    if sum(map(looks_like_number, header.titles())) > len(header.titles()) / 2:
        return (
            " The table seems to have no header. Add a first row such as job,machine,duration or, "
            "if it holds each job's time on each machine, set the option format to flow or open."
        )
    if len(header.titles()) == 1:
        return " It seems to be no table: its cells are not parted by commas, semicolons or tabs."
    if missing == [TIME] and "start" in said and said & {"end", "finish"}:
        return (
            " It seems to be a finished schedule, with starts and ends. To plan it anew, it needs "
            "a column of durations: add one, or name it in the option mapping."
        )
    if PLACE in missing and TIME in missing:
        has_product = any(ORDERS.field_of(key(title)) == "product" for title in header.titles())
        if has_product or ("job",) not in missing:
            matrix = (
                " If each machine has a column, set the option format to flow, open or flexible."
            )
            return (
                " It seems to list orders without their operations. Send the routings with it, in "
                "another file or sheet: product or job, operation, machine and time."
                + matrix * (sum(looks_like_number(first_row.at(at)) for at in spare) > 1)
                + " If other words head those columns, name them in the option mapping."
                * (len(spare) > 1)
            )
    if ("job",) in missing and TIME in missing and PLACE not in missing and not figures:
        return " It seems to list machines. Send it together with the table of operations."
    if figures if lacking == TIME else spare:
        return " Rename one, or name it in the option mapping."
    return " No other column could, so add one."


def _doubled(header: Header) -> list[Fault]:
    keys = [key(title) for title in header.titles()]
    place = header.sheet.place(header.line.number)
    return [
        Fault(
            pointer_to("mapping", field),
            f"{place}: two columns are headed {quoted(column.header)}. Rename or remove one.",
        )
        for field, column in header.columns.items()
        if keys.count(key(column.header)) > 1 and _copies_differ(header, column, keys)
    ]


def _copies_differ(header: Header, column: Column, keys: list[str]) -> bool:
    copies = [at for at, name in enumerate(keys) if name == keys[column.position]]
    return any(
        len({line.cells[at] for at in copies if at < len(line.cells)}) > 1 for line in header.body()
    )

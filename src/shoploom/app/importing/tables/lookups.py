"""Operations that a database keeps in two tables, tied by a key that both have."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from shoploom.app.importing.draft import quoted
from shoploom.app.importing.tables.columns.header import Header
from shoploom.app.importing.tables.grids.sheet import Line, Sheet, as_text, check_cell_count, key
from shoploom.app.importing.tables.wide.grid import Unfolded
from shoploom.schemas.limits import Limits

_MOST_TRIED = 20


def widened(main: Header, others: Sequence[Sheet], limits: Limits) -> Iterator[Unfolded]:
    """The main table with the columns of another, for each other that has one row for each key."""
    own = {key(title): at for at, title in enumerate(main.titles()) if key(title)}
    for sheet in others[:_MOST_TRIED]:
        top, *body = sheet.lines
        added = [at for at, title in enumerate(top.cells) if key(title) not in own]
        for at, title in enumerate(top.cells):
            if (position := own.get(key(title))) is None:
                continue
            rows = {as_text(line.at(at)): line for line in body}
            if len(rows) == len(body) and all(as_text(x.at(position)) in rows for x in main.body()):
                check_cell_count(len(main.sheet.lines) * (len(own) + len(added)), limits)
                reading = (
                    f"The {sheet.title} was joined to the {main.sheet.title} by the column "
                    f"{quoted(title)}."
                )
                joined = _joined(
                    main, position, rows | {as_text(main.line.at(position)): top}, added
                )
                yield Unfolded(joined, [main.sheet, sheet], reading)
                break


def _joined(main: Header, position: int, rows: dict[str, Line], added: list[int]) -> Sheet:
    def wider(line: Line) -> Line:
        if line.number < main.line.number:
            return line
        other = rows[as_text(line.at(position))]
        return line._replace(cells=[*(other.at(at) for at in added), *line.cells])

    return replace(main.sheet, lines=list(map(wider, main.sheet.lines)))

"""Setups or transport as a square: from the row's family or machine to the column's."""

from shoploom.app.importing.options import ImportOptions
from shoploom.app.importing.tables.grids.sheet import Line, Sheet, as_text
from shoploom.app.importing.tables.wide.grid import Grid, Option, Unfolded
from shoploom.schemas.limits import Limits


def unfolded_changeovers(sheet: Sheet) -> Unfolded | None:
    if (grid := Grid.of(sheet, ImportOptions(), Limits())) is None:
        return None
    titles, corner = grid.titles, 1 if grid.field_at(0) in ("machine", "work_center") else 0
    labels = {as_text(cell) for cell in grid.column(corner)}
    if corner and not labels.intersection(titles[2:]):
        corner, labels = 0, {as_text(cell) for cell in grid.column(0)}
    targets = [at for at in range(corner + 1, len(titles)) if titles[at]]
    if not labels.intersection(titles[at] for at in targets):
        return None
    time = f"duration {grid.unit_of(titles[corner])}".strip()

    def options_of(line: Line) -> list[Option]:
        return [
            (titles[at], {"from": line.at(corner), "to": titles[at], time: line.at(at)})
            for at in targets
            if line.at(at) not in ("", "-")
        ]

    long = grid.unfold([corner, *targets], options_of, label=titles[0])
    return Unfolded(long, [sheet], f"{grid.where} was read as times from each row to each column.")

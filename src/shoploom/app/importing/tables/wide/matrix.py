"""A column for each machine, and a row for each job or for each operation."""

import re
from dataclasses import replace

from shoploom.app.importing.draft import listed
from shoploom.app.importing.tables.cells.quantities import UNITS, looks_like_number, number
from shoploom.app.importing.tables.columns.words import is_about_the_job, wording, words
from shoploom.app.importing.tables.grids.sheet import Cell, Line, as_text
from shoploom.app.importing.tables.wide.grid import Grid, Option, Unfolded
from shoploom.app.importing.tables.wide.operation_labels import operation_labels

_NOT_THERE = ("", "-", "–", "—", "x", "inf", "∞", "n/a", "na", "nan", "null", "none")
_LONG_UNITS = "|".join(unit for unit in UNITS if len(unit) > 1)
_TIME_WORD = re.compile(
    rf"[(\[](?:{'|'.join(UNITS)})[)\]]"
    rf"|(?<![^\W_])(?:processing|process|proc|time|duration|per|unit|piece|on|in|{_LONG_UNITS})(?![^\W_])",
    re.IGNORECASE,
)
_NO_MACHINES = frozenset(
    (
        "setup",
        "start",
        "end",
        "finish",
        "maschine",
        "máquina",
        "maquina",
        "macchina",
        "dauer",
        "tiempo",
        "tempo",
    )
)
"""Words of a schedule, or of a table with a row for each operation that needs a mapping."""
_READINGS = {
    "flow": "each job visits them from left to right",
    "open": "each job visits them in any order",
    "flexible": "each row is one operation, which needs just one of them",
}


def from_matrix(grid: Grid, shop: str | None, *, is_alone: bool) -> Unfolded | None:
    """`shop` is flow, open or flexible where the user has said so."""
    if _has_machines_as_rows(grid):
        grid = _transposed(grid)
    elif shop and all(map(looks_like_number, grid.titles)) and not _counts_up(grid.titles):
        grid = _with_header(grid)
    titles = grid.titles
    taken = [at for at in range(len(titles)) if _is_machine_column(grid, at)]
    numbered = [at for at in taken if "0" in shape(titles[at])]
    if not shop and len(numbered) > 1 and len({shape(titles[at]) for at in numbered}) == 1:
        taken = numbered  # Beside M1 and M2, a column "w" is no machine.
    if not taken or not (shop or _are_surely_machines(grid, taken, is_alone)):
        return None
    step = grid.position_of("operation", "sequence")
    has_steps = step is not None and (step > 0 or grid.position_of("job") is not None)
    labels = {} if has_steps or 0 in taken else operation_labels(_labels(grid))
    kind = "flexible" if has_steps or labels else shop or "flow"
    numbers = {line.number: f"J{at}" for at, line in enumerate(grid.rows, 1)}

    def options_of(line: Line) -> list[Option]:
        shared: dict[str, Cell] = {"routing": "open"} if kind == "open" else {}
        if labels:
            shared["job"], shared["operation"] = labels[as_text(line.at(0))]
        elif 0 in taken:
            shared["job"] = numbers[line.number]
        options: list[Option] = []
        for place, at in enumerate(taken, 1):
            if not _is_absent(time := line.at(at)):
                cells = shared | {
                    "machine": _machine_name(titles[at]),
                    _time_field(titles[at]): time,
                }
                cells["duration_unit"] = grid.unit_of(titles[at])
                if not has_steps and not labels:
                    cells["sequence"] = 1 if kind == "flexible" else place
                options.append((titles[at], cells))
        # A row with no time at all is reported as a row with an empty cell.
        return options or [("", shared | {"machine": _machine_name(titles[taken[0]])})]

    warning = (
        f"{grid.where} was read with {listed([titles[at] for at in taken])} as machines: "
        f"{_READINGS[kind]}."
    )
    if gap := next((line for line in grid.rows for at in taken if _is_absent(line.at(at))), None):
        warning += f" A zero or a cell with no time, as in row {gap.number}, skips that machine."
    if not (shop or has_steps or labels):
        warning += " For another kind of shop, set the option format to open or flexible."
    return Unfolded(
        grid.unfold([0, *taken] if labels else taken, options_of), [grid.sheet], warning
    )


def _is_absent(cell: Cell) -> bool:
    return (
        number(cell, "point") == 0
        if looks_like_number(cell)
        else str(cell).casefold() in _NOT_THERE
    )


def shape(title: str) -> str:
    """The same for "M1" and "M12"."""
    return re.sub("[0-9]+", "0", title.casefold())


def _is_machine_column(grid: Grid, position: int) -> bool:
    titles = grid.titles
    title = titles[position]
    if not title or grid.field_at(position) or is_about_the_job(title):
        return False
    if position == 0 and ("0" not in shape(title) or shape(title) != shape(titles[1])):
        return False
    times = [cell for cell in grid.column(position) if not _is_absent(cell)]
    # One bad cell does not make it another kind of column; it is reported when it is read.
    return 2 * sum(map(looks_like_number, times)) >= len(times)


def _are_surely_machines(grid: Grid, taken: list[int], is_alone: bool) -> bool:
    """Else it may be a list of orders with prices, or any other table of numbers."""
    titles = [grid.titles[at] for at in taken]
    if len(taken) < 2 or grid.position_of("duration", "per_unit") not in (None, 0):
        return False
    others = (title for at, title in enumerate(grid.titles) if at and at not in taken)
    if grid.position_of("machine", "work_center") is not None or "p" in titles:
        return False
    if any("machine" in words(title) for title in others):
        return False
    if all(map(looks_like_number, titles)):
        return _counts_up(titles)
    if any(_NO_MACHINES.intersection(words(title)) for title in titles):
        return False
    shapes = set(map(shape, titles))
    if (len(shapes) == 1 and "0" in min(shapes)) or all(map(_is_timed, titles)):
        return True
    is_bare = taken == list(range(1, len(grid.titles))) and len({*_labels(grid)}) == len(grid.rows)
    return is_alone and is_bare and (grid.titles[0] == "" or grid.field_at(0) == "job")


def _is_timed(title: str) -> bool:
    return wording(title).unit is not None or "time" in words(title)


def _time_field(title: str) -> str:
    return "per_unit" if wording(title).is_per_piece else "duration"


def _labels(grid: Grid) -> list[str]:
    return [as_text(line.at(0)) for line in grid.rows]


def _counts_up(titles: list[str]) -> bool:
    return titles in ([str(k + first) for k in range(len(titles))] for first in (0, 1))


def _machine_name(title: str) -> str:
    """Without words such as "time" and "min"."""
    bare = _TIME_WORD.sub("", title).strip(" _-:")
    return bare or title


def _has_machines_as_rows(grid: Grid) -> bool:
    tops = {words(title)[:1] for title in grid.titles[1:] if title}
    labels = {words(as_text(line.at(0)))[:1] for line in grid.rows}
    is_by_machine = grid.field_at(0) == "machine" or labels <= {("m",), ("machine",)}
    is_numbered = all(top and top[0].isdigit() for top in tops)
    return tops <= {("j",), ("job",), ("order",)} or (is_by_machine and is_numbered)


def _with_header(grid: Grid) -> Grid:
    top = Line(grid.top.number - 1, [f"M{k}" for k in range(1, len(grid.titles) + 1)])
    return replace(grid, top=top, body=[grid.top, *grid.body])


def _transposed(grid: Grid) -> Grid:
    rows, first = grid.rows, grid.top.number
    top = Line(first, ["", *(line.at(0) for line in rows)])
    body = [
        Line(first + at, [title, *(line.at(at) for line in rows)])
        for at, title in enumerate(grid.titles)
        if at and title
    ]
    return replace(grid, top=top, body=body)

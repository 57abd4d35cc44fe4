"""A column for each machine, and a row for each job or for each operation."""

import re
from dataclasses import replace

from shoploom.app.importing.draft import listed
from shoploom.app.importing.tables.cells.quantities import UNITS, looks_like_number
from shoploom.app.importing.tables.columns.words import is_about_the_job, wording, words
from shoploom.app.importing.tables.grids.sheet import Cell, Line, as_text
from shoploom.app.importing.tables.wide.grid import Grid, Option, Unfolded

_NOT_THERE = ("", "-", "–", "—", "x", "inf", "∞", "n/a", "na", "nan", "null", "none")
_LONG_UNITS = "|".join(unit for unit in UNITS if len(unit) > 1)
_TIME_WORD = re.compile(
    rf"[(\[](?:{'|'.join(UNITS)})[)\]]"
    rf"|(?<![^\W_])(?:processing|process|proc|time|duration|on|in|{_LONG_UNITS})(?![^\W_])",
    re.IGNORECASE,
)
_OPERATION_LABELS = (
    re.compile(r"((?:j|job)\W?_?[0-9]+)[\W_]*(?:o|op|operation)[\W_]?([0-9]+)", re.IGNORECASE),
    re.compile(r"(?:o|op)[\W_]{0,2}([0-9]+)[\W_]+([0-9]+)\W?", re.IGNORECASE),
    re.compile(r"[a-z]{1,3}[\W_]?([0-9]{2})([0-9]{2})", re.IGNORECASE),
    re.compile(r"(?:o|op)[\W_]?([0-9]{1,2})([0-9])", re.IGNORECASE),
)
_READINGS = {
    "flow": "each job visits them from left to right",
    "open": "each job visits them in any order",
    "flexible": "each row is one operation, which needs just one of them",
}


def from_matrix(grid: Grid, shop: str | None, *, is_alone: bool) -> Unfolded | None:
    """`shop` is flow, open or flexible where the user has said so."""
    if _has_machines_as_rows(grid):
        grid = _transposed(grid)
    titles = grid.titles
    taken = [at for at in range(len(titles)) if _is_machine_column(grid, at)]
    if not taken or not (shop or _are_surely_machines(grid, taken, is_alone)):
        return None
    step = grid.position_of("operation", "sequence")
    has_steps = step is not None and (step > 0 or grid.position_of("job") is not None)
    labels = {} if has_steps or 0 in taken else _operation_labels(grid)
    kind = "flexible" if has_steps or labels else shop or "flow"
    numbers = {line.number: f"J{at}" for at, line in enumerate(grid.rows(), 1)}

    def options_of(line: Line) -> list[Option]:
        shared: dict[str, Cell] = {"routing": "open"} if kind == "open" else {}
        if labels:
            shared["job"], shared["operation"] = labels[as_text(line.at(0))]
        elif 0 in taken:
            shared["job"] = numbers[line.number]
        options: list[Option] = []
        for place, at in enumerate(taken, 1):
            if not _is_absent(time := line.at(at)):
                cells = shared | {"machine": _machine_name(titles[at]), "duration": time}
                cells["duration_unit"] = grid.unit_of(titles[at])
                if not has_steps and not labels:
                    cells["sequence"] = 1 if kind == "flexible" else place
                options.append((titles[at], cells))
        # A row with no time at all is reported as a row with an empty cell.
        return options or [("", shared | {"machine": _machine_name(titles[taken[0]])})]

    warning = (
        f"{grid.where} was read with {listed([titles[at] for at in taken])} as machines: "
        f"{_READINGS[kind]}. A zero or an empty cell means not on that machine."
    )
    if not (shop or has_steps or labels):
        warning += " For another kind of shop, set the option format to open or flexible."
    return Unfolded(
        grid.unfold([0, *taken] if labels else taken, options_of), [grid.sheet], warning
    )


def _is_absent(cell: Cell) -> bool:
    text = as_text(cell).casefold()
    return text in _NOT_THERE or re.fullmatch("0+([.,]0*)?", text) is not None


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
    if grid.position_of("machine", "work_center") is not None:
        return False
    if all(map(looks_like_number, titles)):
        return _counts_up(titles)
    shapes = set(map(shape, titles))
    is_timed = all(wording(title).unit or "time" in words(title) for title in titles)
    if (len(shapes) == 1 and "0" in min(shapes)) or is_timed:
        return not any({"start", "end", "finish"}.intersection(words(title)) for title in titles)
    is_bare = taken == list(range(1, len(grid.titles))) and not any(map(_names_a_field, titles))
    return is_alone and is_bare and (grid.titles[0] == "" or grid.field_at(0) == "job")


def _names_a_field(title: str) -> bool:
    """A table with a "Maschine" and a "Dauer" wants a mapping, though both hold numbers."""
    return (
        re.search("ma[sq]?[cku]+h?in|maszyn|dauer|dur[aé]|zeit|temp|start|end", title.casefold())
        is not None
    )


def _counts_up(titles: list[str]) -> bool:
    return titles in ([str(k + first) for k in range(len(titles))] for first in (0, 1))


def _machine_name(title: str) -> str:
    """Without words such as "time" and "min"."""
    bare = _TIME_WORD.sub("", title).strip(" _-:")
    return bare or title


def _operation_labels(grid: Grid) -> dict[str, tuple[str, str]]:
    """The job and operation in each label like J1-O2, O1,2 or j0102; none unless all are such."""
    labels = [as_text(line.at(0)) for line in grid.rows()]
    for position, pattern in enumerate(_OPERATION_LABELS):
        found = [match for label in labels if (match := pattern.fullmatch(label))]
        if len(found) < len(labels) or not found:
            continue
        steps: dict[str, list[int]] = {}
        for match in found:
            steps.setdefault(match[1], []).append(int(match[2]))
        is_counted = all(sorted(own) == list(range(1, len(own) + 1)) for own in steps.values())
        # With no mark between the numbers, J1001 to J1009 may as well be jobs.
        if position < 2 or (is_counted and len(steps) > 1):
            return {match[0]: (match[1], match[2]) for match in found}
    return {}


def _has_machines_as_rows(grid: Grid) -> bool:
    tops = {words(title)[:1] for title in grid.titles[1:] if title}
    labels = {words(as_text(line.at(0)))[:1] for line in grid.rows()}
    is_by_machine = grid.field_at(0) == "machine" or labels <= {("m",), ("machine",)}
    is_numbered = all(top and top[0].isdigit() for top in tops)
    return tops <= {("j",), ("job",), ("order",)} or (is_by_machine and is_numbered)


def _transposed(grid: Grid) -> Grid:
    rows, first = grid.rows(), grid.top.number
    top = Line(first, ["", *(line.at(0) for line in rows)])
    body = [
        Line(first + at, [title, *(line.at(at) for line in rows)])
        for at, title in enumerate(grid.titles)
        if at and title
    ]
    return replace(grid, top=top, body=body)

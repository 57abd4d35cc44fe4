"""Two tables of one shape: the machine of each operation, and its time."""

import re
from itertools import permutations

from shoploom.app.importing.draft import quoted, refusal
from shoploom.app.importing.tables.cells.quantities import looks_like_number, number, plain
from shoploom.app.importing.tables.columns.words import words
from shoploom.app.importing.tables.grids.sheet import Cell, Line, as_text, key
from shoploom.app.importing.tables.wide.grid import Grid, Option, Unfolded
from shoploom.app.importing.tables.wide.matrix import shape

_ROUTE_NAME = re.compile("machine|sequence|rout")
_TIME_NAME = re.compile("time|duration|process")
_MOST_GRIDS = 10


def from_matrix_pair(grids: list[Grid]) -> Unfolded | None:
    matrices = [grid for grid in grids[:_MOST_GRIDS] if _steps(grid)]
    pairs = [
        (evidence, routes, times)
        for routes, times in permutations(matrices, 2)
        if _labels(routes) == _labels(times) and (evidence := _evidence(routes, times)) > 0
    ]
    if not pairs:
        if len(matrices) > 1:
            raise refusal(
                f"There are several matrices: {', '.join(grid.sheet.title for grid in matrices)}. "
                "One of machines and one of times must have the same rows and columns. To read "
                "just one as a flow shop, name it in the option sheet.",
                "/sheet",
            )
        return None
    _, routes, times = max(pairs, key=lambda pair: pair[0])
    route_of = dict(zip((line.number for line in times.rows), routes.rows, strict=True))
    steps, time_columns, titles = _steps(routes), _steps(times), times.titles
    names = _machine_names(routes, [cell for at in steps for cell in routes.column(at)])
    is_by_machine = _is_headed_by_machines(times) and not _is_headed_by_machines(routes)
    by_number = dict(enumerate(time_columns, 1))
    unit = times.unit_of(titles[0]) or times.unit_of(times.sheet.name or "")

    def options_of(line: Line) -> list[Option]:
        options: list[Option] = []
        for place, step in enumerate(steps, 1):
            machine = names.get(route_of[line.number].at(step), "")
            numbered = re.search("[0-9]{1,9}", machine) if is_by_machine else None
            at = by_number.get(int(numbered[0]) if numbered else place)
            time = "" if at is None else line.at(at)
            if machine or (time not in ("", 0, "0") and not is_by_machine):
                cells: dict[str, Cell] = {"sequence": place, "machine": machine, "duration": time}
                options.append((titles[at or 0], cells | {"duration_unit": unit}))
        return options

    order = "for each machine" if is_by_machine else "in the same order"
    warning = (
        f"{routes.where} was read as the machines of each job's steps, and the {times.sheet.title} "
        f"as their times, {order}."
    )
    times.titles[0] = "job"
    return Unfolded(times.unfold(time_columns, options_of), [routes.sheet, times.sheet], warning)


def _machine_names(routes: Grid, cells: list[Cell]) -> dict[Cell, str]:
    """Numbers become M1, M2, …, whether they count from 0 or from 1."""
    numbers = {cell: number(cell, "point") for cell in set(cells) if looks_like_number(cell)}
    if 2 * sum(cell in numbers for cell in cells) < len(cells):
        return {cell: as_text(cell) for cell in cells}
    if odd := [cell for cell in cells if cell not in numbers]:
        raise refusal(f"{routes.where} numbers its machines, but has a cell {quoted(odd[0])}.")
    shift = 0 in numbers.values()
    return {cell: f"M{plain(value) + shift}" for cell, value in numbers.items()}


def _steps(grid: Grid) -> list[int]:
    """The columns after the labels, if their headers differ only by a number."""
    numbered = [at for at, title in enumerate(grid.titles) if at and "0" in shape(title)]
    is_matrix = len(numbered) > 1 and len({shape(grid.titles[at]) for at in numbered}) == 1
    by_number = sorted(numbered, key=lambda at: (len(grid.titles[at]), grid.titles[at]))
    return by_number if is_matrix else []


def _labels(grid: Grid) -> list[str]:
    return [key(as_text(line.at(0))) for line in grid.rows]


def _evidence(routes: Grid, times: Grid) -> int:
    """How much speaks for this way round."""
    if len(_steps(routes)) != len(_steps(times)):
        return 0
    if not all(looks_like_number(cell) for cell in times.column(_steps(times)[0])):
        return 0
    return _like_routes(routes) - _like_routes(times)


def _like_routes(grid: Grid) -> int:
    steps, name = _steps(grid), " ".join(grid.sheet.names())
    visits = [[as_text(line.at(at)) for at in steps if line.at(at) != ""] for line in grid.rows]
    machines = {machine for route in visits for machine in route}
    is_tour = len(machines) <= len(steps) and all(len({*route}) == len(route) for route in visits)
    is_worded = not any(map(looks_like_number, machines))
    by_name = -1 if _TIME_NAME.search(name) else int(bool(_ROUTE_NAME.search(name)))
    return 4 * is_worded + 2 * by_name + is_tour


def _is_headed_by_machines(grid: Grid) -> bool:
    return words(grid.titles[_steps(grid)[0]])[0] in ("m", "machine")

"""Cells that hold both a machine and its time: M1:5, M1(5), or (1, 5)."""

import re

from shoploom.app.importing.tables.grids.sheet import Cell, Line, as_text
from shoploom.app.importing.tables.wide.grid import Grid, Option, Unfolded
from shoploom.app.importing.tables.work.machine_lists import ARROW

_TIME = r"([0-9]{1,12}(?:\.[0-9]{1,9})?)"
_NAME = r"['\"]?(\w[\w .-]{0,60}?)['\"]?"
_PAIR = re.compile(
    rf"\(\s*{_NAME}\s*,\s*{_TIME}\s*\)|{_NAME} ?(?:[(\[] ?{_TIME} ?[)\]]|[:=] ?{_TIME})"
)
_BETWEEN = re.compile(r"(?:[\s,;|/\[\]{}>→=-]|or)*+")
_CLOCK_OR_DATE = re.compile(r"[0-9 T./-]*[0-9]:[0-9]{2}")
_LONGEST = 20_000


def from_timed_cells(grid: Grid) -> Unfolded | None:
    titles = grid.titles
    taken = [at for at in range(1, len(titles)) if _holds_pairs(grid.column(at))]
    if not taken:
        return None
    named = grid.position_of("operation", "sequence")
    is_row_a_step = named is not None and named not in taken

    def are_steps(text: str) -> bool:
        if is_row_a_step or len(taken) > 1 or grid.options.rows == "alternatives":
            return False
        return bool(ARROW.search(text) or grid.options.rows) or not re.search(r"\|| or ", text)

    def options_of(line: Line) -> list[Option]:
        options: list[Option] = []
        for place, at in enumerate(taken, 1):
            text = as_text(line.at(at))
            for step, (machine, time) in enumerate(_pairs(text)):
                cells: dict[str, Cell] = {"machine": machine, "duration": time}
                cells["duration_unit"] = grid.unit_of(titles[at])
                if not is_row_a_step:
                    cells["sequence"] = place + step * are_steps(text)
                options.append((titles[at], cells))
        return options

    in_turn = any(are_steps(as_text(cell)) for cell in grid.column(taken[0]))
    warning = (
        f"{grid.where} has cells with a machine and then its time. Several in one cell were read "
        f"as {'steps' if in_turn else 'alternatives'}."
    ) + " If they are alternatives, set the option rows." * in_turn
    return Unfolded(grid.unfold(taken, options_of), [grid.sheet], warning)


def _holds_pairs(cells: list[Cell]) -> bool:
    texts = [as_text(cell) for cell in cells if cell != "-"]
    return bool(texts) and all(
        len(text) < _LONGEST
        and not _CLOCK_OR_DATE.fullmatch(text)
        and _pairs(text)
        and _BETWEEN.fullmatch(_PAIR.sub("", text))
        for text in texts
    )


def _pairs(text: str) -> list[tuple[str, str]]:
    found = ([part for part in parts if part] for parts in _PAIR.findall(text))
    return [(machine.removeprefix("or "), time) for machine, time in found]

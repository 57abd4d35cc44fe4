"""A machine column and a time column for each operation: Op1_Machine, Op1_Time, Op2_Machine…"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from shoploom.app.importing.tables.columns.fields import PLACE, ROUTINGS
from shoploom.app.importing.tables.columns.words import wording, words
from shoploom.app.importing.tables.grids.sheet import Cell, Line
from shoploom.app.importing.tables.wide.grid import Grid, Option, Unfolded

_STEP_WORDS = {"op", "operation", "o", "step", "task", "stage", "process", "alt", "option"}
_CHOICE_WORDS = {"alt", "alternative", "alternate", "backup", "option", "primary", "secondary"}
_SHORT = {"m": "machine", "t": "duration", "p": "duration", "pt": "duration", "d": "duration"}
_SHORT |= {"": "operation", "name": "operation", "dur": "duration", "resource": "machine"}
_TIMES = ("duration", "per_unit")
_GROUPED = (*PLACE, *_TIMES, "setup_time", "operation", "cost")
_UNIT_COLUMNS = {**dict.fromkeys(_TIMES, "duration_unit"), "setup_time": "setup_unit"}


def from_column_groups(grid: Grid) -> Unfolded | None:
    titles = grid.titles
    groups = max(_numbered_groups(titles), _named_groups(titles), key=len)
    if len(groups) < 2:
        return None
    taken = [at for group in groups for at in group.values()]
    has_steps = any(
        grid.field_at(at) in ("operation", "sequence")
        for at in range(len(titles))
        if at not in taken
    )
    is_choice = has_steps or any(_CHOICE_WORDS.intersection(words(titles[at])) for at in taken)
    are_steps = grid.options.rows == "steps" or not (is_choice or grid.options.rows)

    def options_of(line: Line) -> list[Option]:
        options = []
        for place, group in enumerate(groups, 1):
            cells: dict[str, Cell] = {field: line.at(at) for field, at in group.items()}
            if any(cell not in ("", "-") for cell in cells.values()):
                cells |= {
                    u: grid.unit_of(titles[group[f]])
                    for f, u in _UNIT_COLUMNS.items()
                    if f in group
                }
                source = next(titles[group[field]] for field in _TIMES if field in group)
                options.append(
                    (
                        source,
                        cells
                        | (
                            {}
                            if has_steps and not are_steps
                            else {"sequence": place if are_steps else 1}
                        ),
                    )
                )
        return options

    reading = "a step, from left to right" if are_steps else "an alternative"
    warning = f"{grid.where} repeats its machine and time columns. Each pair was read as {reading}."
    return Unfolded(grid.unfold(taken, options_of), [grid.sheet], warning)


def _numbered_groups(titles: list[str]) -> list[dict[str, int]]:
    """The position of each field's column, for each group that has a machine and a time."""
    found = [(at, *meaning) for at, title in enumerate(titles) if (meaning := _meaning(title))]
    plain = Counter(field for _, field, number in found if number is None)
    by_number: dict[int, dict[str, int]] = defaultdict(dict)
    seen = Counter[str]()
    for at, field, number in found:
        if number is None:
            # Plain headers are numbered by their place, or come before "Machine 2".
            is_repeated = plain[field] > 1
            if not is_repeated and field not in (*PLACE, *_TIMES):
                continue
            number = seen[field] if is_repeated else -1
            seen[field] += 1
        by_number[number].setdefault(field, at)
    for group in by_number.values():
        if "operation" in group and not group.keys() & PLACE:
            group["machine"] = group.pop("operation")
    return _complete(by_number[number] for number in sorted(by_number))


def _named_groups(titles: list[str]) -> list[dict[str, int]]:
    """As in Cut_Machine, Cut_Time, Weld_Machine, Weld_Time."""
    by_name: dict[str, dict[str, int]] = defaultdict(dict)
    for at, said in enumerate(map(words, titles)):
        if len(said) > 1 and (meaning := _meaning(" ".join(said[1:]))) and meaning[1] is None:
            by_name[said[0]].setdefault(meaning[0], at)
    return _complete(by_name.values())


def _complete(groups: Iterable[dict[str, int]]) -> list[dict[str, int]]:
    return [group for group in groups if group.keys() & PLACE and group.keys() & _TIMES]


def _meaning(title: str) -> tuple[str, int | None] | None:
    said = words(title)
    numbers = [word for word in said if re.fullmatch("[0-9]{1,4}", word)]
    if not said or len(numbers) > 1:
        return None
    rest = " ".join(word for word in said if word not in {*numbers, *_STEP_WORDS})
    stems = ["".join(rest.split()), *wording(rest).keys]
    meant = (_SHORT.get(stem) or ROUTINGS.field_of(stem) for stem in stems)
    field = next(filter(None, meant), None)
    if field not in _GROUPED or (not rest and len(said) == len(numbers)):
        return None
    return str(field), int(numbers[0]) if numbers else None

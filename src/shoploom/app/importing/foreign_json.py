"""JSON that another tool wrote: matrices, lists of pairs, or records."""

from collections.abc import Iterator
from typing import Any

from shoploom.app.importing.draft import listed, refusal
from shoploom.app.importing.tables.grids.sheet import Cell, Line, Sheet, check_cell_count, key
from shoploom.schemas.limits import Limits
from shoploom.schemas.problem import Problem

Row = dict[str, Cell]
_TIMES = ("durationmatrix", "durations", "processingtimes", "processingtime", "times", "instance")
_MACHINES = ("machinesmatrix", "machinematrix", "machines", "machinesequence", "routes", "routing")
_ID_BY_DEPTH = ("job", "operation", "machine")
_WHAT_WORKS = (
    "Shoploom reads its own problem, with `machines` and `jobs`; a matrix of durations beside one "
    "of machines; or a list of records with job, machine and duration."
)


def foreign_sheets(document: Any, limits: Limits) -> list[Sheet] | None:
    """As tables; None for what is meant as our own problem, however faulty."""
    parts = {"operations": document} if isinstance(document, list) else document
    if not isinstance(parts, dict):
        raise refusal(f"The JSON is a single value. {_WHAT_WORKS}")
    if rows := _from_matrices(parts) or _from_pairs(parts):
        return [_sheet(None, rows, limits)]
    if _is_ours(parts):
        return None
    lists = {name: part for name, part in parts.items() if _is_list_of(dict, part)}
    if not lists:
        found = "a list" if isinstance(document, list) else f"an object with {listed([*parts])}"
        raise refusal(f"The JSON seems to be another tool's: it is {found}. {_WHAT_WORKS}")
    return [
        _sheet(name if len(lists) > 1 else None, list(_flattened(records, {}, 0)), limits)
        for name, records in lists.items()
    ]


def _is_ours(parts: dict[str, Any]) -> bool:
    jobs = parts.get("jobs")
    if isinstance(jobs, list) and _is_list_of(dict, jobs):
        steps = [
            step
            for job in jobs
            if _is_list_of(dict, job.get("operations"))
            for step in job["operations"]
        ]
        is_named_like_ours = any("id" in job for job in jobs) and _is_list_of(
            dict, parts.get("machines")
        )
        return is_named_like_ours or not any(jobs) or any("options" in step for step in steps)
    ours = parts.keys() & Problem.model_fields.keys() - {"name"}
    return not parts or 2 * len(ours) >= len(parts) or "solver" in parts or "objective" in parts


def _is_list_of(kind: type, part: Any) -> bool:
    return isinstance(part, list) and bool(part) and all(isinstance(item, kind) for item in part)


def _from_matrices(parts: dict[str, Any]) -> list[Row]:
    matrices = {key(name): part for name, part in parts.items() if _is_list_of(list, part)}
    times, routes = (
        next((matrices[n] for n in names if n in matrices), None) for names in (_TIMES, _MACHINES)
    )
    if times is None:
        return []
    if routes is None:
        raise refusal(
            "The JSON has a matrix of times but none of machines. Save it as a table with a "
            "column for each machine."
        )
    if list(map(len, times)) != list(map(len, routes)):
        raise refusal("The JSON's matrices of times and of machines differ in shape.")
    return _numbered([list(zip(*job, strict=True)) for job in zip(routes, times, strict=True)])


def _from_pairs(parts: dict[str, Any]) -> list[Row]:
    """For each job, a list of [machine, duration]."""
    for jobs in (part for part in parts.values() if _is_list_of(list, part)):
        if all(_is_list_of(list, job) and {*map(len, job)} == {2} for job in jobs):
            return _numbered(jobs)
    return []


def _numbered(jobs: list[list[Any]]) -> list[Row]:
    """From (machine, time) for each step, where either may be a list for the alternatives."""
    rows: list[dict[str, Any]] = []
    for j, steps in enumerate(jobs, 1):
        for k, (machines, times) in enumerate(steps, 1):
            machines = machines if isinstance(machines, list) else [machines]
            times = times if isinstance(times, list) else [times] * len(machines)
            if len(times) != len(machines) or not all(map(_is_scalar, machines + times)):
                raise refusal(f"Job {j}, step {k} of the JSON has no time for each machine.")
            options = zip(machines, times, strict=True)
            rows += [
                {"job": f"J{j}", "operation": k, "machine": m, "duration": t} for m, t in options
            ]
    shift = any(row["machine"] == 0 for row in rows)
    for row in rows:
        if type(row["machine"]) is int:
            row["machine"] = f"M{row['machine'] + shift}"
    return rows


def _is_scalar(value: Any) -> bool:
    return isinstance(value, str | int | float)


def _flattened(records: list[dict[str, Any]], above: Row, depth: int) -> Iterator[Row]:
    """A record's own list of records becomes rows that repeat its other values."""
    for place, record in enumerate(records, 1):
        nested = next((part for part in record.values() if _is_list_of(dict, part)), None)
        row = dict(above)
        for name, value in record.items():
            if name == "id" and (nested or depth) and depth < len(_ID_BY_DEPTH):
                name = _ID_BY_DEPTH[depth]
            if value is not None and value is not nested:
                is_plain_list = isinstance(value, list) and all(map(_is_scalar, value))
                text = "|".join(map(str, value)) if is_plain_list else str(value)
                row[f"{name} ({depth})" if name in above else name] = (
                    value if _is_scalar(value) else text
                )
        if depth == 1 and nested and not any("seq" in key(name) for name in row):
            row["sequence"] = place
        yield from _flattened(nested, row, depth + 1) if nested else [row]


def _sheet(name: str | None, rows: list[Row], limits: Limits) -> Sheet:
    titles = list(dict.fromkeys(title for row in rows for title in row))
    check_cell_count(len(titles) * len(rows), limits)
    grid: list[list[Cell]] = [[*titles], *([row.get(t, "") for t in titles] for row in rows)]
    return Sheet([Line(number, cells) for number, cells in enumerate(grid) if cells], name)

"""The columns that hold the user's own values, and whose values they are."""

from collections.abc import Sequence
from typing import NamedTuple

from shoploom.app.importing.tables.columns.header import Header
from shoploom.app.importing.tables.columns.matching import ATTRIBUTE
from shoploom.app.importing.tables.grids.sheet import Cell, key, unquoted

_MOST_ATTRIBUTES = 50


class Attribute(NamedTuple):
    owner: str
    """job, operation or machine."""
    name: str


def attribute_columns(header: Header, keep: Sequence[str]) -> dict[int, Attribute]:
    """By position: those headed "attribute: Customer", and the unknown ones that `keep` names."""
    if (owner := header.layout.describes) is None:
        return {}
    found, names = {}, set(map(key, keep))
    for at, title in header.unread().items():
        if marked := ATTRIBUTE.fullmatch(title):
            found[at] = Attribute((marked[1] or owner).lower(), str(unquoted(marked[2])))
        elif key(title) in names or ("*" in keep and len(found) < _MOST_ATTRIBUTES):
            is_the_jobs = owner == "operation" and _is_one_for_each_job(header, at)
            found[at] = Attribute("job" if is_the_jobs else owner, title)
    return found


def _is_one_for_each_job(header: Header, position: int) -> bool:
    """Whether each job has one value, either on all of its rows or only on its first."""
    if (column := header.columns.get("job")) is None:
        return False
    first_values: dict[Cell, Cell] = {}
    job: Cell = ""
    for line in header.body():
        job, value = line.at(column.position) or job, line.at(position)
        if first_values.setdefault(job, value) != value != "":
            return False
    return True

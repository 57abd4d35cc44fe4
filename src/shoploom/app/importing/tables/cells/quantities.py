"""Numbers and durations as people write them. Each reader raises ValueError with the reason."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta
from decimal import Decimal

from shoploom.app.importing.tables.grids.sheet import Cell
from shoploom.schemas import iso

SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400, "week": 604_800}
UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "sek", "second", "seconds"), "second"),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes", "minuten"), "minute"),
    **dict.fromkeys(("h", "hr", "hrs", "hur", "std", "hour", "hours", "stunden"), "hour"),
    **dict.fromkeys(("d", "day", "days", "tag", "tage"), "day"),
    **dict.fromkeys(("wk", "wks", "week", "weeks", "wochen"), "week"),
}

_GROUPING = re.compile(r"(?<=[0-9])[ '’](?=[0-9]{3}(?![0-9]))")
_PLAIN = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]{1,2})?")
_EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = {
    "point": re.compile(r"[-+]?[1-9][0-9]{0,2}(,[0-9]{2,3})*,[0-9]{3}(\.[0-9]+)?"),
    "comma": re.compile(r"[-+]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]+)?"),
}
_CLOCK = re.compile(r"(?:([0-9]+) days?,? )?([0-9]+):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?")
_AMOUNT_AND_UNIT = re.compile(r"([0-9.,]+) ?([a-z]+)\.? ?")
_LONGEST = 60
_EXCEL_DAY_ZERO = datetime(1899, 12, 31)


class Ambiguous(ValueError):
    """The cell has two readings, and an option would settle it."""


def decimal_mark_in(cell: Cell) -> str | None:
    """The decimal mark, where this cell alone proves it."""
    if not isinstance(cell, str) or ("." not in cell and "," not in cell):
        return None
    text = _bare(cell)
    if _EITHER_WAY.fullmatch(text):
        return None
    if _PLAIN.fullmatch(text):
        return "comma" if "," in text else "point"
    return next((mark for mark, grouped in _GROUPED.items() if grouped.fullmatch(text)), None)


def number(cell: Cell, decimal_mark: str | None) -> Decimal:
    if _is_whole(cell):
        return Decimal(str(cell))
    if type(cell) in (int, float):
        cell, decimal_mark = f"{cell:.15g}", "point"
    if not isinstance(cell, str):
        raise ValueError("is not a number")
    text = _bare(cell)
    if _EITHER_WAY.fullmatch(text):
        if decimal_mark is None:
            small, large = Decimal(text.replace(",", ".")), re.sub("[.,]", "", text)
            raise Ambiguous(
                f"can be {small.normalize():f} or {large}. Set the option decimal to point or comma"
            )
    elif (decimal_mark := decimal_mark_in(text)) is None and not _PLAIN.fullmatch(text):
        raise ValueError("is not a number")
    if decimal_mark == "comma":
        return Decimal(text.replace(".", "").replace(",", "."))
    return Decimal(text.replace(",", ""))


def _is_whole(cell: Cell) -> bool:
    """Most cells are, and need none of the patterns."""
    return isinstance(cell, str) and len(cell) <= _LONGEST and cell.isascii() and cell.isdigit()


def _bare(text: str) -> str:
    if len(text) > _LONGEST:
        return ""
    text = unicodedata.normalize("NFKC", text) if "½" not in text else ""
    return _GROUPING.sub("", text.replace("−", "-").strip("$€£¥ "))


def seconds(cell: Cell, unit: str, decimal_mark: str | None) -> Decimal:
    """A duration; a bare number counts in `unit`."""
    if _is_whole(cell):
        return Decimal(str(cell)) * SECONDS[unit]
    if isinstance(cell, date | time | timedelta):
        return _spreadsheet_seconds(cell)
    text = cell.lower() if isinstance(cell, str) and len(cell) <= _LONGEST else ""
    if clock := _CLOCK.fullmatch(text):
        parts = zip(clock.groups(), (86_400, 3600, 60, 1), strict=True)
        return sum((Decimal(part) * size for part, size in parts if part), Decimal(0))
    try:
        if text.startswith("p"):
            exact = iso.duration_seconds(text.upper())
            return Decimal(exact.numerator) / exact.denominator
        if text and not _AMOUNT_AND_UNIT.sub("", text):
            amounts = _AMOUNT_AND_UNIT.findall(text)
            return Decimal(sum(number(n, decimal_mark) * SECONDS[UNITS[u]] for n, u in amounts))
        return number(cell, decimal_mark) * SECONDS[unit]
    except Ambiguous:
        raise
    except (KeyError, ValueError):
        raise ValueError("is not a duration such as 90, 1:30, 1.5 h or PT1H30M") from None


def _spreadsheet_seconds(cell: date | time | timedelta) -> Decimal:
    """Spreadsheets keep a duration as a moment on or after their day zero."""
    if isinstance(cell, time):
        cell = datetime.combine(_EXCEL_DAY_ZERO, cell)
    if isinstance(cell, date):
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        cell = moment - _EXCEL_DAY_ZERO
        if not 0 <= cell.days < 60:
            raise ValueError(
                "is a date, not a duration. Format the column as numbers and retype it"
            )
    return Decimal(round(cell.total_seconds() * 1000)) / 1000


def looks_like_number(cell: Cell) -> bool:
    try:
        number(cell, "point")
    except ValueError:
        return False
    return True


def exact(value: float) -> Decimal:
    return Decimal(str(value))


def plain(value: Decimal) -> int | float:
    """As JSON has it."""
    return int(value) if value == value.to_integral_value() else float(value)

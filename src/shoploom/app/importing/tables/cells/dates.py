"""Dates, times of day and weekdays as people write them."""

import re
from datetime import date, datetime, time, timedelta

from shoploom.app.importing.tables.cells.quantities import Ambiguous
from shoploom.app.importing.tables.grids.sheet import Cell, as_text
from shoploom.schemas import iso
from shoploom.schemas.problem import WEEKDAYS

_MONTH_NAMES = (
    *("jan january januar jän", "feb february februar", "mar march mär märz mrz", "apr april"),
    *("may mai", "jun june juni", "jul july juli", "aug august", "sep sept september"),
    *("oct october okt oktober", "nov november", "dec december dez dezember"),
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_SETS = {"weekdays": "mon-fri", "weekend": "sat-sun", "daily": "mon-sun", "all": "mon-sun"}
_TIME = r"([0-9]{1,2})(?::([0-9]{2})(?::([0-9]{2})(\.[0-9]{1,9})?)?)? ?(?:([ap])\.?m\.?)?"
_PART = r"([0-9]{1,4}|[a-zä]{3,9})(?:st|nd|rd|th)?"
_MOMENT = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"{_PART}([-/., ]+){_PART}[-/., ]+([0-9]{{1,4}})\.?"
    rf"(?:(?:t|,? ){_TIME} ?(z|utc|gmt|[-+][0-9]{{2}}(?::?[0-9]{{2}})?)?)?"
)
_LONGEST = 60


def _match(cell: Cell) -> re.Match[str] | None:
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return None
    return _MOMENT.fullmatch(" ".join(cell.lower().split()))


def date_order_in(cell: Cell) -> str | None:
    """Whether the day or the month comes first, where this cell alone proves it."""
    found = _match(cell)
    if not found or not (found[1] + found[3]).isdigit() or len(found[1]) > 2:
        return None
    first, second = int(found[1]), int(found[3])
    return "dmy" if first > 12 >= second else "mdy" if second > 12 >= first else None


def moment(cell: Cell, order: str | None) -> date | None:
    """The date, with its time if it has one, or None for a cell that is not written like a date."""
    if isinstance(cell, datetime):
        # A spreadsheet's fraction of a day is rarely exact.
        return (min(cell, datetime(9999, 1, 1)) + timedelta(seconds=0.5)).replace(microsecond=0)
    if isinstance(cell, date):
        return cell
    if not (found := _match(cell)):
        return None
    try:
        day = date(*_year_month_day(found[1], found[3], found[4], found[2], order))
        if found[5] is None:
            return day
        zone = "+00:00" if found[10] in ("z", "utc", "gmt") else found[10] or ""
        clock = _clock(found[5], found[6], found[9])
        return iso.moment(f"{day}T{clock}:{found[7] or '00'}{found[8] or ''}{zone}")
    except Ambiguous:
        raise
    except (KeyError, ValueError):
        read_as = f" when read as {order}" if order and len(found[1]) <= 2 else ""
        raise ValueError(f"is not a real date{read_as}") from None


def _year_month_day(
    first: str, second: str, third: str, separator: str, order: str | None
) -> tuple[int, int, int]:
    if not first.isdigit():
        year, month, day = third, first, second
    elif len(first) == 4 or (order == "ymd" and len(third) <= 2):
        year, month, day = first, second, third
    elif not second.isdigit() or _is_day_first(int(first), int(second), separator, order):
        year, month, day = third, second, first
    else:
        year, month, day = third, first, second
    if len(year) not in (2, 4):
        raise ValueError(year)
    century = 2000 if len(year) == 2 else 0
    return century + int(year), int(month) if month.isdigit() else _MONTHS[month], int(day)


def _is_day_first(first: int, second: int, separator: str, order: str | None) -> bool:
    if order in ("dmy", "mdy"):
        return order == "dmy"
    # No country that writes dates with dots puts the month first.
    if first == second or max(first, second) > 12 or separator.startswith("."):
        return second <= 12
    raise Ambiguous(
        "can be day/month or month/day, and the file does not settle it. "
        "Set the option date_order to dmy or mdy"
    )


def compact_date(cell: Cell) -> date | None:
    """SAP's 20270304."""
    text = as_text(cell)
    try:
        return date.fromisoformat(text) if re.fullmatch("20[0-9]{6}", text) else None
    except ValueError:
        return None


def _clock(hours: str, minutes: str | None, half: str | None) -> str:
    hour = int(hours)
    if half and not 1 <= hour <= 12:
        raise ValueError(hours)
    return f"{hour % 12 + 12 * (half == 'p') if half else hour:02}:{minutes or '00'}"


def time_of_day(cell: Cell) -> str:
    if isinstance(cell, date) and cell.year <= 1900:
        cell = cell.time() if isinstance(cell, datetime) else time()
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    if isinstance(cell, timedelta):
        cell = "{}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    found = re.fullmatch(_TIME, " ".join(as_text(cell).lower().split()))
    try:
        if found and found[3] in (None, "00"):
            clock = _clock(found[1], found[2], found[5])
            iso.minute_of_day(clock)
            return clock
    except ValueError:
        pass
    raise ValueError("is not a time of day such as 06:00")


def weekdays(cell: Cell) -> list[str]:
    """From lists and ranges: "Mon-Fri", "sat, sun", "Friday to Monday"."""
    text = re.sub(r" ?(?:[-–—]| to |\.\.) ?", "-", " ".join(as_text(cell).lower().split()))
    chosen = set()
    for part in re.findall(r"[^ ,;/|+&]+", text):
        first, _, last = _DAY_SETS.get(part, part).partition("-")
        begin, end = _weekday(first), _weekday(last or first)
        chosen |= {(begin + step) % 7 for step in range((end - begin) % 7 + 1)}
    return [WEEKDAYS[day] for day in sorted(chosen)]


def _weekday(name: str) -> int:
    for day, full in enumerate(_DAY_NAMES):
        if len(name) > 1 and full.startswith(name):
            return day
    raise ValueError("is not a list of days such as mon-fri or sat, sun")

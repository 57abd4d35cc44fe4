"""Readers for ISO 8601 text. Each raises ValueError with a message for the user."""

import re
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import cache, lru_cache
from importlib.resources import files
from zoneinfo import ZoneInfo

from shoploom.schemas.errors import suggestion

MINUTES_PER_DAY = 24 * 60

_AMOUNT = r"(\d{1,15}(?:[.,]\d{1,15})?)"
_DURATION = re.compile(
    rf"P(?:0+Y)?(?:0+M)?(?:{_AMOUNT}W)?(?:{_AMOUNT}D)?"
    rf"(?:T(?=\d)(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?)?",
    re.ASCII,
)
_SECONDS_PER_PART = (604_800, 86_400, 3_600, 60, 1)
_TIME_OF_DAY = re.compile(r"(\d{1,2}):([0-5]\d)(?::00)?", re.ASCII)
_MOMENT = re.compile(r"(\d{4}-?\d\d-?\d\d)(?:[T ](\d\d.*))?", re.ASCII)


@lru_cache(maxsize=4096)
def duration_seconds(text: str) -> Fraction:
    match = _DURATION.fullmatch(text)
    if match is None or not any(match.groups()):
        raise ValueError(
            f"{text[:60]!r} is not a duration. Give a number without quotes, or ISO 8601 such as "
            "'PT1H30M' or 'P2D' (months and years have no fixed length)."
        )
    parts = zip(match.groups(), _SECONDS_PER_PART, strict=True)
    return sum((Fraction(n.replace(",", ".")) * size for n, size in parts if n), Fraction(0))


def moment(text: str) -> date | datetime:
    """A date alone, or a date and time with or without an offset."""
    match = _MOMENT.fullmatch(text.upper())
    try:
        if match and match[2] is None:
            return date.fromisoformat(text)
        if match and match[2].startswith("24:00"):
            return datetime.fromisoformat(f"{match[1]}T00{match[2][2:]}") + timedelta(days=1)
        if match:
            return datetime.fromisoformat(match[0])
    except (ValueError, OverflowError):
        pass
    raise ValueError(
        f"{text[:60]!r} is not an ISO 8601 time such as '2027-03-22' or '2027-03-22T06:00'."
    )


def day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ValueError(f"{text[:60]!r} is not a date such as '2027-12-24'.") from None


def minute_of_day(text: str) -> int:
    match = _TIME_OF_DAY.fullmatch(text)
    if match is None or (minute := int(match[1]) * 60 + int(match[2])) > MINUTES_PER_DAY:
        raise ValueError(f"{text[:60]!r} is not a time of day from '00:00' to '24:00'.")
    return minute


def zone(name: str) -> ZoneInfo:
    # Only IANA's names: the system also knows "localtime", which differs from server to server.
    if name not in _zone_names():
        hint = suggestion(name, _zone_names()) or " Use a name such as 'Europe/Berlin'."
        raise ValueError(f"{name[:60]!r} is not an IANA time zone.{hint}")
    return ZoneInfo(name)


@cache
def _zone_names() -> frozenset[str]:
    return frozenset(files("tzdata").joinpath("zones").read_text("ascii").split())

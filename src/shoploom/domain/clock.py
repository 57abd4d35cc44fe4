"""Between the times that people write and the integer ticks that the solver counts."""

import math
from datetime import UTC, date, datetime, time, timedelta, timezone
from fractions import Fraction

from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.schemas import iso
from shoploom.schemas.problem import Problem

SECONDS_PER_UNIT = {"second": 1, "minute": 60, "hour": 3_600, "day": 86_400}
_MICROSECOND = timedelta(microseconds=1)
_START_YEARS = range(1800, 9000)


def to_ticks(units: float) -> int:
    """Rounds the decimal as it was written, not its nearest double, with halves going up."""
    if type(units) is int:
        return units * TICKS_PER_UNIT
    rounded = _round_if_clear(units * TICKS_PER_UNIT)
    return _round(Fraction(repr(float(units))) * TICKS_PER_UNIT) if rounded is None else rounded


def to_units(ticks: int) -> float:
    """A whole number of units stays an integer, which reads better in JSON."""
    return ticks / TICKS_PER_UNIT if ticks % TICKS_PER_UNIT else ticks // TICKS_PER_UNIT


def _round_if_clear(scaled: float) -> int | None:
    """None where floating-point error might decide which way the value rounds."""
    nearest = round(scaled)
    return nearest if abs(scaled) < 1e14 and abs(scaled - nearest) < 0.4 else None


def _round(value: Fraction) -> int:
    return math.floor(value + Fraction(1, 2))


class Clock:
    """A problem's origin, zone and unit. Bad times raise ValueError with a message for the user."""

    def __init__(self, start: str | None = None, zone: str = "UTC", unit: str = "minute") -> None:
        self.zone = iso.zone(zone)
        self.unit = unit
        self.unit_seconds = SECONDS_PER_UNIT[unit]
        self.ticks_per_day = 86_400 * TICKS_PER_UNIT // self.unit_seconds
        self.origin = None if start is None else self._read_origin(start)

    @classmethod
    def of(cls, problem: Problem) -> "Clock":
        return cls(problem.start, problem.timezone, problem.time_unit)

    def time(self, value: float | str, *, is_due: bool = False) -> int:
        if not isinstance(value, str):
            return to_ticks(value)
        try:
            return self.ticks_at(self._read(value, is_due))
        except OverflowError:
            raise ValueError(f"'{value}' is out of range.") from None

    def duration(self, value: float | str) -> int:
        if isinstance(value, str):
            return _round(self._exact(value) * TICKS_PER_UNIT)
        return to_ticks(value)

    def time_or_duration(self, value: float | str) -> int:
        is_duration = isinstance(value, str) and value.startswith("P")
        return self.duration(value) if is_duration else self.time(value)

    def work(
        self,
        duration: float | str,
        per_unit: float | str,
        quantity: float,
        cycle_size: float | None = None,
    ) -> int:
        """Processing time, rounded once, after multiplying by the quantity or the cycles."""
        if not per_unit:
            return self.duration(duration)
        if cycle_size:
            quantity = math.ceil(self._exact(quantity) / self._exact(cycle_size))
        if not isinstance(duration, str) and not isinstance(per_unit, str):
            rounded = _round_if_clear((duration + per_unit * quantity) * TICKS_PER_UNIT)
            if rounded is not None:
                return rounded
        units = self._exact(duration) + self._exact(per_unit) * self._exact(quantity)
        return _round(units * TICKS_PER_UNIT)

    def ticks_at(self, moment: datetime) -> int:
        """Real elapsed time from the origin to a moment that has a zone or an offset."""
        microseconds = (moment - self._known_origin()) // _MICROSECOND
        return (2 * microseconds + self.unit_seconds) // (2 * self.unit_seconds)

    def wall_clock(self, day: date, minute: int) -> int:
        """Ticks at a local time. A skipped or repeated one has the offset before the change."""
        return self.ticks_at(datetime.combine(day, time(), self.zone) + timedelta(minutes=minute))

    def moment(self, ticks: int) -> datetime:
        origin = self._known_origin()
        microseconds = ticks * self.unit_seconds
        # Six decimals of an hour cannot say 06:20; show the whole second that was meant.
        past_second = (origin.microsecond + microseconds + 500_000) % 1_000_000 - 500_000
        if abs(past_second) <= self.unit_seconds > 1:
            microseconds -= past_second
        return (origin + _MICROSECOND * microseconds).astimezone(self.zone)

    def iso(self, ticks: int) -> str | None:
        """With its offset; None where the problem has no start, or after the year 9999."""
        try:
            return None if self.origin is None else self.moment(ticks).isoformat()
        except OverflowError:
            return None

    def describe(self, ticks: int) -> str:
        """A time for a message."""
        return self.iso(ticks) or str(to_units(ticks))

    def describe_length(self, ticks: int) -> str:
        return f"{to_units(ticks)} {self.unit}{'' if ticks == TICKS_PER_UNIT else 's'}"

    def _exact(self, value: float | str) -> Fraction:
        if isinstance(value, str):
            return iso.duration_seconds(value) / self.unit_seconds
        return Fraction(repr(value))

    def _known_origin(self) -> datetime:
        if self.origin is None:
            raise ValueError("An ISO 8601 time needs the problem to have a `start`.")
        return self.origin

    def _read_origin(self, start: str) -> datetime:
        if iso.moment(start).year not in _START_YEARS:
            raise ValueError(f"The year must be from {_START_YEARS[0]} to {_START_YEARS[-1]}.")
        # In UTC, since Python subtracts two times in one zone by their wall clocks.
        return self._read(start, is_due=False).astimezone(UTC)

    def _read(self, text: str, is_due: bool) -> datetime:
        moment = iso.moment(text)
        if not isinstance(moment, datetime):
            if is_due and moment == date.max:  # What many ERP systems write for "no deadline".
                return datetime.combine(moment, time(23, 59, 59), self.zone)
            return datetime.combine(moment + timedelta(days=is_due), time(), self.zone)
        if moment.tzinfo is not None:
            return moment
        local = moment.replace(tzinfo=self.zone)
        before, after = local.utcoffset(), local.replace(fold=1).utcoffset()
        if before is None or after is None or before == after:
            return local
        trouble = "does not exist" if before < after else "exists twice"
        first, second = (moment.replace(tzinfo=timezone(at)).isoformat() for at in (before, after))
        raise ValueError(
            f"The local time '{text}' {trouble} in {self.zone.key}, because the clocks change. "
            f"Give it an offset: '{first}' or '{second}'."
        )

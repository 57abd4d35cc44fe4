"""How figures and times read, in every export and in the terminal."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from shoploom.domain.clock import SECONDS_PER_UNIT

Row = dict[str, Any]


def figure(value: float) -> str:
    """Short enough to read at a glance."""
    return f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) >= 1 else f"{value:.3g}"


def span_text(length: float, time_unit: str) -> str:
    """In days of 24 hours and in hours, as in "2 d 3 h"; a short one in minutes too."""
    seconds = length * SECONDS_PER_UNIT[time_unit]
    if seconds < 60:
        return f"{figure(seconds)} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    days, day_hours = divmod(round(seconds / 3600), 24)
    parts = {"d": days, "h": day_hours} if hours >= 24 else {"h": hours, "min": minutes}
    return " ".join(f"{count:,} {unit}" for unit, count in parts.items() if count)


def label(field: str) -> str:
    return field.replace("_", " ").capitalize()


def objective_text(weights: Mapping[str, float]) -> str:
    return " + ".join(name if w == 1 else f"{w:g} × {name}" for name, w in weights.items())


def when(row: Row, field: str) -> datetime | float | None:
    """The plant's wall-clock time where the problem has a start, else the plain number."""
    if stamp := row.get(f"{field}_at"):
        return datetime.fromisoformat(stamp).replace(tzinfo=None)
    return row.get(field)


def when_text(row: Row, field: str) -> str:
    value = when(row, field)
    if isinstance(value, datetime):
        return f"{value:%a %Y-%m-%d %H:%M}"
    return "" if value is None else figure(value)


def main_delay(job: Row) -> str:
    """What a late job waited for longest."""
    delays = dict(job.get("delays") or {})
    queues = {f"queue at {machine}": wait for machine, wait in delays.pop("queueing", {}).items()}
    causes = {label(cause).lower(): length for cause, length in delays.items()} | queues
    return max(causes, key=causes.__getitem__, default="")

"""A problem resolved to indexes and integer ticks, in plain Python."""

from shoploom.schemas.floor.clock import Clock
from shoploom.schemas.floor.resolve import resolve
from shoploom.schemas.floor.safe_start import safe_start

__all__ = ["Clock", "resolve", "safe_start"]

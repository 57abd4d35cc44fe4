"""What a schedule says about itself that changes how its rows are judged."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from shoploom.checker.shop import Key
from shoploom.domain.clock import to_ticks


@dataclass(frozen=True)
class Terms:
    released_pins: frozenset[Key] = frozenset()
    is_own: bool = False
    """Our own schedules leave nothing to be inferred, and never set up early."""
    now: int | None = None
    """This and the rest belong to a revision."""
    unscheduled: frozenset[Key] = frozenset()
    exceeded_waits: frozenset[Key] = frozenset()
    has_lost_work: bool = False
    lost_families: Mapping[str, tuple[int, str | None]] = field(default_factory=dict)
    """By machine: when its last lost work ended, and what that left it set up for."""

    def has_begun(self, row: Mapping[str, Any]) -> bool:
        return self.now is not None and row.get("state", "planned") != "planned"

    @classmethod
    def of(cls, schedule: Mapping[str, Any]) -> "Terms":
        def keys(name: str) -> frozenset[Key]:
            return frozenset((row["job"], row["operation"]) for row in schedule.get(name) or ())

        if schedule.get("now") is None:
            return cls(keys("released_pins"), is_own=True)
        lost_families = {
            loss["machine"]: (to_ticks(loss["end"]), loss.get("family"))
            for loss in sorted(schedule.get("lost_work") or (), key=lambda loss: loss["end"])
            if loss.get("family") is not None or loss["start"] < loss["end"]
        }
        return cls(
            keys("released_pins"),
            is_own=True,
            now=to_ticks(schedule["now"]),
            unscheduled=keys("unscheduled"),
            exceeded_waits=keys("exceeded_waits"),
            has_lost_work=bool(schedule.get("lost_work")),
            lost_families=lost_families,
        )

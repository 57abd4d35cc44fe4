"""The placement rule in plain Python, for validation and repairs, which cannot load the solver.

Operations are taken in a given order. A machine only appends, though work may use the time before
a pin. People and tools have timelines, whose gaps may be filled.
"""

from shoploom.domain.placement.ordering import Outcome, Turn, follow, place_in_order
from shoploom.domain.placement.planner import Planner
from shoploom.domain.placement.shop import SOONEST, Choice

__all__ = ["SOONEST", "Choice", "Outcome", "Planner", "Turn", "follow", "place_in_order"]

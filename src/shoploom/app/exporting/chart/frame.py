"""Where everything stands on the sheet, which has the proportions of A3."""

from heapq import heappop, heappush
from typing import NamedTuple

from shoploom.app.exporting.chart.svg import text_width
from shoploom.app.exporting.plan import Plan
from shoploom.app.exporting.wording import Row

MARGIN, TOP, FOOT = 24, 116, 56
NAME_SIZE, WIDEST_NAME = 13, 200
_LONG_SIDE, _SHORT_SIDE = 1400, 990
_TALLEST_LANE, _LOWEST_LANE = 60, 18
_MOST_LANES_FOR_ONE = 4
_TRACKS_IN_A_LANE = 2


class Lane(NamedTuple):
    top: float
    height: float
    tracks: list[list[Row]]
    """Several only for an unlimited machine, whose operations overlap."""


class Frame:
    def __init__(self, plan: Plan) -> None:
        schedule = plan.schedule
        unlimited = {machine.id for machine in plan.problem.machines if machine.unlimited}
        tracks = {
            name: _side_by_side(rows) if name in unlimited else [rows]
            for name, rows in plan.rows_by_machine().items()
        }
        shares = {
            name: min(max(len(own) / _TRACKS_IN_A_LANE, 1), _MOST_LANES_FOR_ONE)
            for name, own in tracks.items()
        }
        count = sum(shares.values()) or 1
        # With many machines the sheet stands upright, and with very many it runs on.
        is_upright = TOP + count * _LOWEST_LANE + FOOT > _SHORT_SIDE
        self.width, page = (_SHORT_SIDE, _LONG_SIDE) if is_upright else (_LONG_SIDE, _SHORT_SIDE)
        height = min(max((page - TOP - FOOT) / count, _LOWEST_LANE), _TALLEST_LANE)
        self.lanes: dict[str, Lane] = {}
        self.bottom: float = TOP
        for name, own in tracks.items():
            self.lanes[name] = Lane(self.bottom, height * shares[name], own)
            self.bottom += height * shares[name]
        ends = (row["end"] for row in [*plan.rows, *(schedule.get("lost_work") or ())])
        self.span: float = max([*ends, schedule.get("now") or 0, 0]) or 1
        widest = max((text_width(name[:60], NAME_SIZE) for name in tracks), default=0)
        self.left = MARGIN + min(widest, WIDEST_NAME) + 12
        self.right = self.width - MARGIN - 44

    def x(self, time: float) -> float:
        return self.left + (self.right - self.left) * min(max(time / self.span, 0), 1)


def _side_by_side(rows: list[Row]) -> list[list[Row]]:
    """The fewest tracks in which no two rows overlap. The rows come in order of start."""
    tracks: list[list[Row]] = []
    busy: list[tuple[float, int]] = []
    free: list[int] = []
    for row in rows:
        while busy and busy[0][0] <= row["start"]:
            heappush(free, heappop(busy)[1])
        track = heappop(free) if free else len(tracks)
        if track == len(tracks):
            tracks.append([])
        tracks[track].append(row)
        heappush(busy, (row["end"], track))
    return tracks or [[]]

"""The work on a Gantt chart: operations, oven loads, setups and lost work."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle
from typing import NamedTuple

from shoploom.app.exporting.chart.frame import Frame, Lane
from shoploom.app.exporting.chart.svg import element, first_that_fits, text, tooltip
from shoploom.app.exporting.plan import Period, Plan
from shoploom.app.exporting.wording import Row, span_text, when_text

Look = dict[str, str | float]

LATE, SETUP = "#dc2626", "#475569"
# Light enough for dark labels, and no red, which means late.
JOB_COLORS = (
    *("#93c5fd", "#fcd34d", "#86efac", "#c4b5fd", "#fdba74", "#67e8f9", "#f0abfc"),
    *("#bef264", "#a5b4fc", "#5eead4", "#fde68a", "#d6bcab", "#bae6fd"),
)
DONE_OPACITY = 0.4
LOST: Look = {"fill": "white", "stroke": LATE, "stroke_dasharray": "3 2"}
LOAD: Look = {"fill": "none", "stroke": "#0f172a", "stroke_width": 1.2}
_LABEL_SIZE, _UPRIGHT_SIZE = 11, 9
_NARROWEST_LABELLED = 7
_MOST_NAMED = 20


class _Track(NamedTuple):
    middle: float
    bar: float
    """The height of its bars."""


class Bars:
    def __init__(self, plan: Plan, frame: Frame) -> None:
        self._plan, self._frame = plan, frame
        self._colors = dict(zip(plan.jobs, cycle(JOB_COLORS)))

    def work(self) -> Iterator[str]:
        for lane in self._frame.lanes.values():
            for position, rows in enumerate(lane.tracks):
                for row in rows:
                    load = self._plan.loads[row["batch"]] if row.get("batch") else [row]
                    if row is load[0]:
                        yield self._bar(load, _track(lane, position))

    def lost_work(self) -> Iterator[str]:
        for row in self._plan.schedule.get("lost_work") or ():
            if lane := self._frame.lanes.get(row["machine"]):
                note, track = [tooltip(f"Lost work: {self._describe([row])}")], _track(lane, 0)
                yield self._box(
                    (row["setup_start"], row["end"]), track.middle, track.bar, note, **LOST
                )

    def _bar(self, load: Sequence[Row], track: _Track) -> str:
        """An oven load is one outlined bar, with a stripe for each of its operations."""
        first, (middle, height) = load[0], track
        runs, parts = self._plan.run_parts(first), [tooltip(self._describe(load))]
        for period in self._plan.setup_parts(first):
            parts.append(self._box(period, middle, min(height / 3, 10), fill=SETUP))
        if len(runs) > 1:
            parts.append(
                self._box((first["start"], first["end"]), middle, 2, fill=self._color(first))
            )
        stripe = height / len(load)
        for run in runs:
            edge = 0 if len(load) > 1 else min(self._width(run) / 8, 0.8)
            for at, row in enumerate(load):
                y = middle - height / 2 + (at + 0.5) * stripe
                parts.append(
                    self._box(
                        run, y, stripe, fill=self._color(row), stroke="white", stroke_width=edge
                    )
                )
            if len(load) > 1:
                parts.append(self._box(run, middle, height, (), **LOAD))
            if any(
                row["job"] in self._plan.late or row["job"] in self._plan.missed for row in load
            ):
                parts.append(self._box(run, middle + height / 2, min(3, height / 4), fill=LATE))
        parts += self._label(load, max(runs, key=self._width), track)
        is_done = first.get("state") == "done"
        return element("g", parts, opacity=DONE_OPACITY) if is_done else element("g", parts)

    def _color(self, row: Row) -> str:
        return self._colors.get(row["job"], JOB_COLORS[0])

    def _width(self, period: Period) -> float:
        return self._frame.x(period[1]) - self._frame.x(period[0])

    def _box(
        self,
        period: Period,
        middle: float,
        height: float,
        children: Iterable[str] = (),
        **look: str | float,
    ) -> str:
        x, width = (
            self._frame.x(period[0]),
            max(self._width(period), 0.6),
        )  # Even no length is seen.
        return element(
            "rect", children, x=x, y=middle - height / 2, width=width, height=height, **look
        )

    def _label(self, load: Sequence[Row], run: Period, track: _Track) -> Iterator[str]:
        """The ids, or else their numbers: a few letters of them would tell nothing."""
        if track.bar < _LABEL_SIZE or self._width(run) < _NARROWEST_LABELLED:
            return
        jobs = [row["job"][:200] for row in load]
        numbers = [(re.findall("[0-9]+", job) or [job])[-1] for job in jobs]
        choices = [", ".join(jobs), ", ".join(numbers)]
        if len(load) > 1:
            choices += [f"{len(load)} jobs", f"×{len(load)}"]
        x, y = self._frame.x(run[0]) + self._width(run) / 2, track.middle
        if name := first_that_fits(choices, self._width(run) - 2, _LABEL_SIZE):
            yield text(name, x, y + 4, text_anchor="middle", font_size=_LABEL_SIZE)
        elif name := first_that_fits(choices, track.bar, _UPRIGHT_SIZE):
            turned = f"rotate(-90 {x:.2f} {y:.2f})"
            yield text(
                name, x, y + 3, text_anchor="middle", font_size=_UPRIGHT_SIZE, transform=turned
            )

    def _describe(self, load: Sequence[Row]) -> str:
        plan, first = self._plan, load[0]
        lines = [
            f"{r['job']}, operation {r['operation']}, on {r['machine']}" for r in load[:_MOST_NAMED]
        ]
        if len(load) > 1:
            lines.insert(0, f"{first['batch']}: {len(load)} operations")
        lines.append(f"{when_text(first, 'start')} to {when_text(first, 'end')}")
        if first["setup_start"] < first["start"]:
            lines.append(f"Setup from {when_text(first, 'setup_start')}")
        if holders := dict.fromkeys(hold["id"] for hold in plan.holds(first)):
            lines.append(f"With {', '.join(holders)}")
        for job in dict.fromkeys(row["job"] for row in load[:_MOST_NAMED]):
            for by_job, words in ((plan.late, "late"), (plan.missed, "past its deadline")):
                if job in by_job:
                    lines.append(
                        f"{job} is {span_text(by_job[job], plan.problem.time_unit)} {words}"
                    )
        if len(load) == 1:
            lines += [f"{name}: {value}" for (_, name), value in plan.attributes(first).items()]
        return "\n".join([*lines, *filter(None, [first.get("state")])])


def _track(lane: Lane, position: int) -> _Track:
    pitch = lane.height / len(lane.tracks)
    return _Track(lane.top + (position + 0.5) * pitch, pitch * (0.72 if pitch > 24 else 0.8))

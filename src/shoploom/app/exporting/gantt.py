"""A schedule as a Gantt chart by machine: one SVG file with no scripts, styles or links."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle

from shoploom.app.exporting.axis import marks
from shoploom.app.exporting.svg import element, fitted, text, text_width, tooltip
from shoploom.app.exporting.wording import Row, figure, rows_by_machine, when_text
from shoploom.domain.clock import Clock
from shoploom.schemas.problem import Problem
from shoploom.solver.contract import ScheduleDocument

_WIDTH, _MARGIN, _TOP = 1400, 24, 112
_LANE, _BAR = 30, 20
_WIDEST_NAME = 220
_INK, _FAINT, _RULE = "#0f172a", "#64748b", "#e2e8f0"
_LATE, _SETUP, _OFF, _NOW = "#dc2626", "#475569", "#e9edf2", "#1d4ed8"
# Light enough for dark labels, and no red, which means late.
_JOB_COLORS = (
    *("#93c5fd", "#fcd34d", "#86efac", "#c4b5fd", "#fdba74", "#67e8f9", "#f0abfc"),
    *("#bef264", "#a5b4fc", "#5eead4", "#fde68a", "#d6bcab", "#bae6fd"),
)
_DONE_OPACITY = 0.4


def gantt_chart(schedule: ScheduleDocument, problem: Problem) -> str:
    return _Chart(schedule, problem).draw()


def _between(
    start: float, end: float, breaks: Sequence[Sequence[float]]
) -> Iterator[tuple[float, float]]:
    """The working stretches of a period."""
    at = bisect_right(breaks, start, key=lambda pause: pause[1])
    while start < end:
        pause, resume = breaks[at] if at < len(breaks) else (end, end)
        if start < pause:
            yield start, min(pause, end)
        start, at = resume, at + 1


def _bar_label(job: str, width: float) -> str:
    """The id, or else its number: a few letters of it would tell nothing."""
    choices = [job[:200], *re.findall("[0-9]+", job)[-1:]]
    return next((choice for choice in choices if text_width(choice, 10) <= width), "")


class _Chart:
    def __init__(self, schedule: ScheduleDocument, problem: Problem) -> None:
        self.schedule, self.problem = schedule, problem
        self.lists = rows_by_machine(schedule)
        self.lanes = {name: _TOP + at * _LANE for at, name in enumerate(self.lists)}
        self.breaks = {m["id"]: m.get("non_working", []) for m in schedule["machines"]}
        self.late = {job["id"]: job["tardiness"] for job in schedule["jobs"] if job["tardiness"]}
        self.colors = dict(zip((job.id for job in problem.jobs), cycle(_JOB_COLORS)))
        self.lost: list[Row] = schedule.get("lost_work") or []
        ends = (row["end"] for row in [*schedule["operations"], *self.lost])
        self.span = max([*ends, schedule.get("now") or 0]) or 1
        widest = max((text_width(name[:60], 12) for name in self.lists), default=0)
        self.left = _MARGIN + min(widest, _WIDEST_NAME) + 12
        self.right = _WIDTH - _MARGIN - 48
        self.bottom = _TOP + len(self.lists) * _LANE

    def x(self, time: float) -> float:
        return self.left + (self.right - self.left) * min(max(time / self.span, 0), 1)

    def draw(self) -> str:
        height = self.bottom + 56
        layers = [
            element("rect", width=_WIDTH, height=height, fill="white"),
            *self._heading(),
            *self._machines(),
            *self._axis(),
            *(part for rows in self.lists.values() for row in rows for part in self._work(row)),
            *map(self._lost_work, self.lost),
            *self._now(),
            *self._legend(),
        ]
        chart = element(
            "svg",
            (f"\n{layer}" for layer in layers),
            xmlns="http://www.w3.org/2000/svg",
            width=_WIDTH,
            height=height,
            viewBox=f"0 0 {_WIDTH} {height}",
            font_family="system-ui, 'Segoe UI', Helvetica, Arial, sans-serif",
            font_size=11,
            fill=_INK,
        )
        return f"{chart}\n"

    def _heading(self) -> Iterator[str]:
        schedule, problem = self.schedule, self.problem
        facts = [
            f"{len(schedule['operations']):,} operations",
            f"{len(self.late):,} of {len(schedule['jobs']):,} jobs late",
            f"makespan {figure(schedule['metrics']['makespan'])} {problem.time_unit}s",
            f"objective {figure(schedule['objective'])}" + " (optimal)" * schedule["optimal"],
        ]
        if unscheduled := schedule.get("unscheduled"):
            facts.append(f"{len(unscheduled):,} unscheduled, not shown")
        if problem.start:
            facts.append(f"times in {problem.timezone}")
        title = fitted(problem.name or "Schedule", _WIDTH - 2 * _MARGIN, 18)
        yield text(title, _MARGIN, 36, font_size=18, font_weight=600)
        yield text(" · ".join(facts), _MARGIN, 57, font_size=12, fill=_FAINT)

    def _machines(self) -> Iterator[str]:
        yield text("Busy", _WIDTH - _MARGIN, _TOP - 8, text_anchor="end", fill=_FAINT)
        for machine in self.schedule["machines"]:
            top = self.lanes[machine["id"]]
            for start, end in self.breaks[machine["id"]]:
                if (width := self.x(end) - self.x(start)) >= 0.2:
                    yield element(
                        "rect", x=self.x(start), y=top, width=width, height=_LANE, fill=_OFF
                    )
            name, baseline = fitted(machine["id"], _WIDEST_NAME, 12), top + _LANE / 2 + 4
            yield element(
                "g", [tooltip(machine["id"]), text(name, _MARGIN, baseline, font_size=12)]
            )
            busy = f"{machine['utilization']:.0%}"
            yield text(busy, _WIDTH - _MARGIN, baseline, text_anchor="end", fill=_FAINT)
        for y in (*self.lanes.values(), self.bottom):
            yield element("line", x1=_MARGIN, x2=_WIDTH - _MARGIN, y1=y, y2=y, stroke=_RULE)

    def _axis(self) -> Iterator[str]:
        for mark in marks(Clock.of(self.problem), self.span):
            x = self.x(mark.time)
            yield element("line", x1=x, x2=x, y1=_TOP - 4, y2=self.bottom, stroke="#d8dee7")
            if x < self.right - 14:
                yield text(mark.text, x, _TOP - 8, text_anchor="middle", fill=_FAINT)
                if mark.context:
                    yield text(mark.context, x, _TOP - 23, text_anchor="middle", font_weight=600)

    def _box(
        self,
        row: Row,
        start: float,
        end: float,
        height: float,
        children: Iterable[str] = (),
        **look: str | float,
    ) -> str:
        x, y = self.x(start), self.lanes[row["machine"]] + (_LANE - height) / 2
        width = max(self.x(end) - x, 0.6)  # Even a step of no length is seen.
        return element("rect", children, x=x, y=y, width=width, height=height, **look)

    def _work(self, row: Row) -> Iterator[str]:
        color, parts = self.colors.get(row["job"], _RULE), [tooltip(self._describe(row))]
        pieces = row.get("segments") or [row]
        for start, end in _between(row["setup_start"], row["start"], self.breaks[row["machine"]]):
            parts.append(self._box(row, start, end, 6, fill=_SETUP))
        if len(pieces) > 1:
            parts.append(self._box(row, row["start"], row["end"], 2, fill=color))
        for piece in pieces:
            start, end = piece["start"], piece["end"]
            edge = min((self.x(end) - self.x(start)) / 8, 0.8)
            parts.append(
                self._box(row, start, end, _BAR, fill=color, stroke="white", stroke_width=edge)
            )
            if row["job"] in self.late:
                shift = f"translate(0 {_BAR // 2})"
                parts.append(self._box(row, start, end, 3, fill=_LATE, transform=shift))
        parts += self._name(row, max(pieces, key=lambda piece: piece["end"] - piece["start"]))
        is_done = row.get("state") == "done"
        yield element("g", parts, opacity=_DONE_OPACITY) if is_done else element("g", parts)

    def _name(self, row: Row, piece: Row) -> Iterator[str]:
        left, right = self.x(piece["start"]), self.x(piece["end"])
        if right - left > 10 and (name := _bar_label(row["job"], right - left - 2)):
            baseline = self.lanes[row["machine"]] + _LANE / 2 + 3.5
            yield text(name, (left + right) / 2, baseline, text_anchor="middle", font_size=10)

    def _describe(self, row: Row) -> str:
        lines = [
            f"{row['job']}, operation {row['operation']}, on {row['machine']}",
            f"{when_text(row, 'start')} to {when_text(row, 'end')}",
        ]
        if row["setup_start"] < row["start"]:
            lines.append(f"Setup from {when_text(row, 'setup_start')}")
        if tardiness := self.late.get(row["job"]):
            lines.append(f"The job is {figure(tardiness)} {self.problem.time_unit}s late")
        return "\n".join([*lines, *filter(None, [row.get("state")])])

    def _lost_work(self, row: Row) -> str:
        note = [tooltip(f"Lost work: {self._describe(row)}")]
        look = {"fill": "white", "stroke": _LATE, "stroke_dasharray": "3 2"}
        return self._box(row, row["setup_start"], row["end"], _BAR, note, **look)

    def _now(self) -> Iterator[str]:
        if (now := self.schedule.get("now")) is not None:
            x, end = self.x(now), self.bottom + 4
            yield element("line", x1=x, x2=x, y1=_TOP, y2=end, stroke=_NOW, stroke_width=1.5)
            yield text("now", x, end + 11, text_anchor="middle", fill=_NOW, font_weight=600)

    def _legend(self) -> Iterator[str]:
        rows = self.schedule["operations"]
        keys: list[tuple[object, str, int, dict[str, str | float]]] = [
            (True, "Work, coloured by job", 12, {"fill": _JOB_COLORS[0]}),
            (any(row["setup_start"] < row["start"] for row in rows), "Setup", 6, {"fill": _SETUP}),
            (self.late, "Late job", 3, {"fill": _LATE}),
            (any(self.breaks.values()), "Not working", 12, {"fill": _OFF}),
            (
                "now" in self.schedule,
                "Done",
                12,
                {"fill": _JOB_COLORS[0], "opacity": _DONE_OPACITY},
            ),
            (
                self.lost,
                "Lost work",
                12,
                {"fill": "white", "stroke": _LATE, "stroke_dasharray": "3 2"},
            ),
        ]
        x, middle = self.left, self.bottom + 34
        for is_used, meaning, height, look in keys:
            if is_used:
                yield element(
                    "rect", (), x=x, y=middle - height / 2, width=20, height=height, **look
                )
                yield text(meaning, x + 26, middle + 4, fill=_FAINT)
                x += 44 + text_width(meaning, 11)

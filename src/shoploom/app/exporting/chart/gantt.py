"""A schedule as a Gantt chart by machine: one SVG file with no scripts, styles or links."""

from collections.abc import Iterator

from shoploom.app.exporting.chart import bars
from shoploom.app.exporting.chart.axis import Band, time_axis
from shoploom.app.exporting.chart.frame import FOOT, MARGIN, NAME_SIZE, TOP, WIDEST_NAME, Frame
from shoploom.app.exporting.chart.svg import (
    element,
    fitted,
    text,
    text_width,
    tooltip,
)
from shoploom.app.exporting.plan import Period, Plan, merged
from shoploom.app.exporting.wording import figure
from shoploom.domain.clock import to_units

_INK, _FAINT, _RULE, _GRID = "#0f172a", "#475569", "#cbd5e1", "#dde3ea"
_OFF, _DOWN, _HATCH, _NOW = "#e9edf2", "#fee2d5", "#9a3412", "#1d4ed8"
_HATCH_PITCH = 7
_TEXT_SIZE = 12


def gantt_chart(plan: Plan) -> str:
    frame = Frame(plan)
    work, downtime = bars.Bars(plan, frame), _downtime(plan, frame.span)
    height = frame.bottom + FOOT
    layers = [
        element("rect", width=frame.width, height=height, fill="white"),
        *_heading(plan, frame),
        *_stops(plan, frame, downtime),
        *_axis(plan, frame),
        *_machines(plan, frame),
        *work.work(),
        *work.lost_work(),
        *_now(plan, frame),
        *_legend(plan, frame, has_downtime=any(downtime.values())),
    ]
    chart = element(
        "svg",
        (f"\n{layer}" for layer in layers),
        xmlns="http://www.w3.org/2000/svg",
        width=frame.width,
        height=height,
        viewBox=f"0 0 {frame.width} {height:.2f}",
        font_family="system-ui, 'Segoe UI', Helvetica, Arial, sans-serif",
        font_size=_TEXT_SIZE,
        fill=_INK,
    )
    return f"{chart}\n"


def _heading(plan: Plan, frame: Frame) -> Iterator[str]:
    schedule, problem = plan.schedule, plan.problem
    facts = [
        f"{len(plan.rows):,} operations",
        f"{len(plan.late):,} of {len(schedule['jobs']):,} jobs late",
        *[f"{len(plan.missed):,} past their deadline"] * bool(plan.missed),
        f"makespan {figure(schedule['metrics']['makespan'])} {problem.time_unit}s",
        f"objective {figure(schedule['objective'])}" + " (optimal)" * schedule["optimal"],
    ]
    if unscheduled := schedule.get("unscheduled"):
        facts.append(f"{len(unscheduled):,} unscheduled, not shown")
    if problem.start:
        facts.append(f"times in {problem.timezone}")
    title = fitted(problem.name or "Schedule", frame.width - 2 * MARGIN, 20)
    yield text(title, MARGIN, 36, font_size=20, font_weight=600)
    yield text(" · ".join(facts), MARGIN, 57, fill=_FAINT)


def _downtime(plan: Plan, span: float) -> dict[str, list[Period]]:
    def at(time: float | str | None) -> float:
        return span if time is None else min(max(to_units(plan.clock.time(time)), 0), span)

    return {
        machine.id: merged(
            (at(p.start), at(p.end)) for p in machine.downtime if at(p.start) < at(p.end)
        )
        for machine in plan.problem.machines
    }


def _stops(plan: Plan, frame: Frame, downtime: dict[str, list[Period]]) -> Iterator[str]:
    for name, lane in frame.lanes.items():
        for start, end in plan.breaks.get(name, ()):
            if (width := frame.x(end) - frame.x(start)) >= 0.2:
                yield element(
                    "rect", x=frame.x(start), y=lane.top, width=width, height=lane.height, fill=_OFF
                )
        for start, end in downtime.get(name, ()):
            yield from _hatched(frame.x(start), frame.x(end), lane.top, lane.height)


def _hatched(left: float, right: float, top: float, height: float) -> Iterator[str]:
    """Lines tell it from the hours off shift on paper too, where there may be no colour."""
    note = [tooltip("Downtime")]
    yield element("rect", note, x=left, y=top, width=right - left, height=height, fill=_DOWN)
    for foot in range(int(left - height), int(right), _HATCH_PITCH):
        x1, x2, bottom = max(foot, left), min(foot + height, right), top + height
        if x1 < x2:
            y1, y2 = bottom - (x1 - foot), bottom - (x2 - foot)
            yield element("line", x1=x1, y1=y1, x2=x2, y2=y2, stroke=_HATCH, stroke_width=0.7)


def _axis(plan: Plan, frame: Frame) -> Iterator[str]:
    def rule(time: float, top: float, color: str) -> str:
        x = frame.x(time)
        return element("line", x1=x, x2=x, y1=top, y2=frame.bottom, stroke=color)

    def names(bands: list[Band], y: float, **look: str | float) -> Iterator[str]:
        """All as short as the whole ones need to be."""
        fitting = [
            [
                n
                for n in band.names
                if text_width(n, _TEXT_SIZE) <= frame.x(band.end) - frame.x(band.start) - 2
            ]
            for band in bands
        ]
        forms = min(map(len, fitting[1:-1]), default=0)
        for band, own in zip(bands, fitting, strict=True):
            if own:
                middle = frame.x((band.start + band.end) / 2)
                yield text(own[-forms:][0], middle, y, text_anchor="middle", **look)

    axis = time_axis(plan.clock, frame.span, frame.right - frame.left)
    for mark in axis.marks:
        yield rule(mark.time, TOP - 4, _GRID)
        if frame.x(mark.time) < frame.right - 12:
            yield text(mark.text, frame.x(mark.time), TOP - 8, text_anchor="middle", fill=_FAINT)
    for band in axis.lower:
        yield rule(band.start, TOP - 20, _GRID)
    for band in axis.upper:
        x = frame.x(band.start)
        yield rule(band.start, TOP - 4, "#94a3b8")
        yield element("line", x1=x, x2=x, y1=TOP - 42, y2=TOP - 22, stroke="#94a3b8")
    yield from names(axis.lower, TOP - 7, fill=_FAINT)
    yield from names(axis.upper, TOP - 27, font_weight=600)


def _machines(plan: Plan, frame: Frame) -> Iterator[str]:
    edge = frame.width - MARGIN
    busy = {
        m["id"]: f"{m['utilization']:.0%}"
        for m in plan.schedule["machines"]
        if not m.get("unlimited")
    }
    yield text("Busy", edge, TOP - 8, text_anchor="end", fill=_FAINT)
    for name, lane in frame.lanes.items():
        baseline = lane.top + lane.height / 2 + 4.5
        shown = text(fitted(name, WIDEST_NAME, NAME_SIZE), MARGIN, baseline, font_size=NAME_SIZE)
        yield element("g", [tooltip(name), shown])
        yield text(busy.get(name, "–"), edge, baseline, text_anchor="end", fill=_FAINT)
    for y in (*(lane.top for lane in frame.lanes.values()), frame.bottom):
        yield element("line", x1=MARGIN, x2=edge, y1=y, y2=y, stroke=_RULE)


def _now(plan: Plan, frame: Frame) -> Iterator[str]:
    if (now := plan.schedule.get("now")) is not None:
        x, end = frame.x(now), frame.bottom + 4
        yield element("line", x1=x, x2=x, y1=TOP, y2=end, stroke=_NOW, stroke_width=1.5)
        yield text("now", x, end + 12, text_anchor="middle", fill=_NOW, font_weight=600)


def _legend(plan: Plan, frame: Frame, *, has_downtime: bool) -> Iterator[str]:
    work: bars.Look = {"fill": bars.JOB_COLORS[0]}
    keys: list[tuple[object, str, int, bars.Look]] = [
        (True, "Work, coloured by job", 12, work),
        (
            any(row["setup_start"] < row["start"] for row in plan.rows),
            "Setup",
            6,
            {"fill": bars.SETUP},
        ),
        (any(len(load) > 1 for load in plan.loads.values()), "Oven load", 12, bars.LOAD | work),
        (plan.late or plan.missed, "Late job", 3, {"fill": bars.LATE}),
        (
            any(machine.calendar for machine in plan.problem.machines),
            "Off shift",
            12,
            {"fill": _OFF},
        ),
        (has_downtime, "Downtime", 12, {}),
        (
            any(row.get("state") == "done" for row in plan.rows),
            "Done",
            12,
            work | {"opacity": bars.DONE_OPACITY},
        ),
        (plan.schedule.get("lost_work"), "Lost work", 12, bars.LOST),
    ]
    x, middle = float(MARGIN), frame.bottom + 36
    for meaning, height, look in (key[1:] for key in keys if key[0]):
        top = middle - height / 2
        if look:
            yield element("rect", (), x=x, y=top, width=20, height=height, **look)
        else:
            yield from _hatched(x, x + 20, top, height)
        yield text(meaning, x + 26, middle + 4, fill=_FAINT)
        x += 40 + text_width(meaning, _TEXT_SIZE)

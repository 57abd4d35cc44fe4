"""How each method's best objective falls with time, as SVG."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import cycle, product
from statistics import fmean

from shoploom.app.comparing.trials import Curve, Run
from shoploom.app.exporting.chart.axis import round_numbers
from shoploom.app.exporting.chart.svg import element, fitted, text, tooltip
from shoploom.app.exporting.wording import figure

_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM, _LEGEND_ROW = 960, 88, 930, 56, 456, 22
_SAMPLES = 400
_INK, _FAINT, _RULE = "#0f172a", "#64748b", "#e2e8f0"
_COLORS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#334155")
_DASHES = ("none", "7 4", "2 3")


def mean_curve(curves: Sequence[Curve], until: float) -> Curve:
    """From when every run has a schedule; one that has ended keeps its last value."""
    begin = max(curve[0][0] for curve in curves)
    moments = (begin + (until - begin) * step / _SAMPLES for step in range(_SAMPLES))
    return [(at, fmean(_value_at(curve, at) for curve in curves)) for at in (*moments, until)]


def _value_at(curve: Curve, moment: float) -> float:
    return curve[bisect_right(curve, moment, key=lambda point: point[0]) - 1][1]


def convergence_plot(runs: Sequence[Run], objective: str) -> str:
    return _Plot(runs).draw(f"{objective}: the best so far, as a mean over shops and seeds")


class _Plot:
    def __init__(self, runs: Sequence[Run]) -> None:
        self.until = max(1e-3, *(run.seconds for run in runs))
        self.curves = {
            method: mean_curve([run.curve for run in runs if run.method == method], self.until)
            for method in dict.fromkeys(run.method for run in runs)
        }
        values = [value for curve in self.curves.values() for _, value in curve]
        margin = (max(values) - min(values)) / 20 or max(values) / 20 or 1.0
        self.low, self.high = max(0.0, min(values) - margin), max(values) + margin

    def draw(self, title: str) -> str:
        height = _BOTTOM + 64 + _LEGEND_ROW * len(self.curves)
        parts = [
            element("rect", width=_WIDTH, height=height, fill="white"),
            text(title, _LEFT, 32, font_size=15, font_weight="600"),
            *self._axes(),
            *self._lines(),
        ]
        return element(
            "svg",
            parts,
            xmlns="http://www.w3.org/2000/svg",
            width=_WIDTH,
            height=height,
            viewBox=f"0 0 {_WIDTH} {height}",
            font_family="system-ui, sans-serif",
            font_size=12,
            fill=_INK,
        )

    def _x(self, seconds: float) -> float:
        return _LEFT + (_RIGHT - _LEFT) * seconds / self.until

    def _y(self, value: float) -> float:
        return _BOTTOM - (_BOTTOM - _TOP) * (value - self.low) / (self.high - self.low)

    def _axes(self) -> Iterator[str]:
        for mark in round_numbers(self.until):
            x = self._x(mark.time)
            yield element("line", x1=x, x2=x, y1=_TOP, y2=_BOTTOM, stroke=_RULE)
            yield text(mark.text, x, _BOTTOM + 18, text_anchor="middle", fill=_FAINT)
        yield text("Seconds of search", _RIGHT, _BOTTOM + 38, text_anchor="end", fill=_FAINT)
        marks = [mark.time for mark in round_numbers(self.high - self.low)]
        first = -(-self.low // marks[1]) * marks[1]
        for value in (first + mark for mark in marks if first + mark <= self.high):
            y = self._y(value)
            yield element("line", x1=_LEFT, x2=_RIGHT, y1=y, y2=y, stroke=_RULE)
            yield text(figure(value), _LEFT - 8, y + 4, text_anchor="end", fill=_FAINT)

    def _lines(self) -> Iterator[str]:
        styles = cycle(product(_DASHES, _COLORS))
        for row, (method, curve) in enumerate(self.curves.items()):
            dashes, color = next(styles)
            pen = {"stroke": color, "stroke_width": "2", "stroke_dasharray": dashes, "fill": "none"}
            steps = "".join(f"H{self._x(at):.1f}V{self._y(value):.1f}" for at, value in curve)
            start = f"M{self._x(curve[0][0]):.1f} {self._y(curve[0][1]):.1f}"
            yield element("path", [tooltip(method)], d=start + steps, **pen)
            y = _BOTTOM + 56 + _LEGEND_ROW * row
            yield element("path", (), d=f"M{_LEFT} {y - 4}h28", **pen)
            name = fitted(method, _RIGHT - _LEFT - 140, 12)
            yield text(f"{name}: {figure(curve[-1][1])}", _LEFT + 38, y)

"""Results as a person reads them in a terminal."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from shoploom.app.commands._files import printable
from shoploom.app.exporting.wording import Row, figure, label, main_delay, objective_text, when_text
from shoploom.schemas.request import SolveRequest
from shoploom.schemas.schedule import CheckReport, Violation
from shoploom.solver.contract import Result, ScheduleDocument

_MOST_ROWS = 10
_MOST_VIOLATIONS = 50
_STOP_REASONS = {
    "optimal": "proved the best possible",
    "time_limit": "reached its time limit",
    "stall_limit": "stopped improving",
    "iterations": "used its iterations",
    "finished": "finished",
    "stopped": "was interrupted",
}


def print_result(request: SolveRequest, result: Result) -> None:
    console, schedule, problem = plain_console(), result.best.schedule, request.problem
    size = (
        f"{_count(len(problem.jobs), 'job')}, {_count(len(schedule['operations']), 'operation')}, "
        f"{_count(len(problem.machines), 'machine')}; times in {problem.time_unit}s"
    )
    print_line(console, f"{problem.name}: {size}" if problem.name else size)
    print_line(
        console,
        f"{request.solver.algorithm} {_STOP_REASONS[result.stop_reason]} after "
        f"{result.best.elapsed:.1f} s (seed {result.seed}, {_count(result.threads, 'thread')})",
    )
    print_line(console, _verdict(request.levels(), schedule), "bold")
    for words in _troubles(schedule):
        print_line(console, words, "yellow")
    _print_metrics(console, schedule["metrics"], (schedule.get("risk") or {}).get("metrics"))
    _print_load(console, "Machine", schedule["machines"], schedule.get("bottleneck"))
    _print_load(
        console, "Resource", schedule.get("resources") or [], schedule.get("bottleneck_resource")
    )
    _print_missed_deadlines(console, schedule)
    _print_late_jobs(console, schedule)
    if front := result.best.front:
        _print_front(console, front, request.front_metrics(), schedule)


def print_report(report: CheckReport) -> None:
    console, violations = plain_console(), report.violations
    if report.valid:
        print_line(console, "The schedule is valid.", "bold green")
    else:
        count = _count(len(violations), "violation")
        print_line(console, f"The schedule is not valid: {count}.", "bold red")
    _print_findings(console, violations)
    if report.warnings:
        print_line(console, f"{_count(len(report.warnings), 'warning')}:", "yellow")
        _print_findings(console, report.warnings)
    if report.metrics:
        _print_metrics(console, report.metrics, None)


def _print_findings(console: Console, findings: Sequence[Violation]) -> None:
    for finding in findings[:_MOST_VIOLATIONS]:
        print_line(console, f"  {finding.kind}: {finding.message}")
    if len(findings) > _MOST_VIOLATIONS:
        print_line(console, f"  … and {len(findings) - _MOST_VIOLATIONS} more; --json lists them.")


def _troubles(schedule: ScheduleDocument) -> Iterator[str]:
    if begun := sum(row.get("state", "planned") != "planned" for row in schedule["operations"]):
        yield f"{_count(begun, 'operation')} begun or done before the plan was made."
    remarks = [*(schedule.get("warnings") or ()), *(schedule.get("rejected") or ())]
    yield from (remark["message"] for remark in remarks[:_MOST_ROWS])
    for name, words in (("unscheduled", "Unscheduled"), ("released_pins", "Pin not kept")):
        rows = schedule.get(name) or ()
        for row in rows[:_MOST_ROWS]:
            yield f"{words}: {row['job']}, operation {row['operation']}. {row['reason']}"
        if len(rows) > _MOST_ROWS:
            yield f"… and {len(rows) - _MOST_ROWS:,} more"


def _verdict(levels: Sequence[Mapping[str, float]], schedule: ScheduleDocument) -> str:
    later = "".join(f"; then {objective_text(level)}" for level in levels[1:])
    return _first_level(objective_text(levels[0]), schedule) + later


def _first_level(goal: str, schedule: ScheduleDocument) -> str:
    value, bound = schedule["objective"], schedule["lower_bound"]
    if schedule["optimal"]:
        return f"{goal} = {figure(value)}, optimal"
    if not bound or not value:
        return f"{goal} = {figure(value)}"
    return f"{goal} = {figure(value)}, lower bound {figure(bound)} (gap {1 - bound / value:.1%})"


def _print_metrics(
    console: Console, metrics: Mapping[str, float], risk: Mapping[str, Mapping[str, float]] | None
) -> None:
    spreads = ("mean", "p50", "p90") if risk else ()
    rows = (
        [name, figure(value), *(figure(risk[name][s]) for s in spreads if risk and name in risk)]
        for name, value in metrics.items()
    )
    print_table(console, ["Metric", ">Value", *(f">{label(name)}" for name in spreads)], rows)


def _print_load(console: Console, kind: str, entries: list[Row], bottleneck: str | None) -> None:
    busiest = sorted(
        (e for e in entries if not e.get("unlimited")), key=lambda e: -e["utilization"]
    )
    rows = (
        [entry["id"], f"{entry['utilization']:.0%}", "bottleneck" * (entry["id"] == bottleneck)]
        for entry in busiest[:_MOST_ROWS]
    )
    if busiest:
        print_table(console, [kind, ">Busy", ""], rows, len(busiest) - _MOST_ROWS)


def _print_missed_deadlines(console: Console, schedule: ScheduleDocument) -> None:
    if missed := sorted(schedule.get("missed_deadlines") or (), key=lambda row: -row["by"]):
        rows = ([row["job"], figure(row["by"])] for row in missed[:_MOST_ROWS])
        print_table(console, ["Missed deadline", ">By"], rows, len(missed) - _MOST_ROWS)


def _print_late_jobs(console: Console, schedule: ScheduleDocument) -> None:
    late = [job for job in schedule["jobs"] if job["tardiness"]]
    late.sort(key=lambda job: -job["tardiness"])
    rows = (
        [job["id"], figure(job["tardiness"]), when_text(job, "completion"), main_delay(job)]
        for job in late[:_MOST_ROWS]
    )
    if late:
        headings = ["Late job", ">Late by", "Ends", "Main delay"]
        print_table(console, headings, rows, len(late) - _MOST_ROWS)


def _print_front(
    console: Console, front: list[ScheduleDocument], axes: Sequence[str], knee: ScheduleDocument
) -> None:
    rows = (
        [
            str(index),
            *(figure(point["metrics"][name]) for name in axes),
            "knee, shown above" * (point["metrics"] == knee["metrics"]),
        ]
        for index, point in enumerate(front)
    )
    print_table(console, [">Point", *(f">{name}" for name in axes), ""], rows)


def print_table(
    console: Console, headings: list[str], rows: Iterable[list[str]], more: int = 0
) -> None:
    """A heading that begins with > is for a column of numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        table.add_column(
            heading.lstrip(">"),
            justify="right" if heading.startswith(">") else "left",
            overflow="fold",
        )
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console.print()
    console.print(table)
    if more > 0:
        print_line(console, f"… and {more:,} more", "dim")


def plain_console() -> Console:
    return Console(markup=False, emoji=False, highlight=False)


def print_line(console: Console, words: str, style: str = "") -> None:
    console.print(Text(printable(words), style), soft_wrap=True)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"

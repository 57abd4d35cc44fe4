"""`shoploom check`: the independent checker, on files."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from shoploom.app.commands import _files as files
from shoploom.app.commands import _flags as flags

if TYPE_CHECKING:
    from shoploom.app.importing import ImportOptions
    from shoploom.schemas.request import CheckRequest
    from shoploom.schemas.schedule import CheckReport


@flags.with_import_flags
def check(
    context: typer.Context,
    file: Annotated[
        list[Path],
        typer.Argument(
            metavar="PROBLEM... [SCHEDULE]",
            help="What solve takes, and then the schedule as JSON, CSV or xlsx. Or one JSON file "
            "with problem and operations.",
        ),
    ],
    json: Annotated[bool, typer.Option("--json", help="Print the report as JSON.")] = False,
) -> None:
    """Check a schedule against its problem. Exits with 1 if it breaks a rule."""
    from shoploom.app.commands._summary import print_report

    with files.plain_errors():
        report = _report(file, flags.import_options(context.params))
        if json:
            files.write(files.STANDARD_STREAM, files.as_json(report.model_dump(mode="json")))
        else:
            print_report(report)
    if not report.valid:
        raise typer.Exit(files.EXIT_FAILED)


def _report(paths: list[Path], options: "ImportOptions") -> "CheckReport":
    from shoploom import checker
    from shoploom.app.importing import read_draft
    from shoploom.app.importing.draft import refusal
    from shoploom.domain.validation import validate_check
    from shoploom.schemas.errors import InvalidInput
    from shoploom.schemas.limits import Limits

    draft = read_draft(files.read_files(paths[:-1] or paths), options, Limits())
    files.warn(draft.warnings)
    schedule = files.read_schedule(paths[-1], options) if len(paths) > 1 else draft.settings
    if "operations" not in schedule:
        raise refusal("Name the schedule too: shoploom check PROBLEM SCHEDULE.")
    sent = {name: schedule.get(name) for name in ("operations", "released_pins")}
    try:
        request = validate_check({"problem": draft.problem, **sent}, Limits())
    except InvalidInput as error:
        raise draft.located(error) from None
    if any(row.get("state") for row in schedule["operations"]):
        return _report_on_revision(request, schedule)
    return checker.check_request(request)


def _report_on_revision(request: "CheckRequest", schedule: dict[str, Any]) -> "CheckReport":
    """What has begun is a record, and only the rest is held to the rules."""
    from shoploom.app.importing.schedules import Standing
    from shoploom.checker import Checker
    from shoploom.domain.clock import Clock, to_units
    from shoploom.schemas.parsing import parse

    stated = zip(request.operations, schedule["operations"], strict=True)
    rows = [row.model_dump() | {"state": str(raw.get("state") or "planned")} for row, raw in stated]
    standing = parse(Standing, schedule)
    if standing.now is None:
        clock = Clock.of(request.problem)
        planned = (row for row in rows if row["state"] == "planned")
        starts = (
            row["start"] if row["setup_start"] is None else row["setup_start"] for row in planned
        )
        standing.now = to_units(min(map(clock.time, starts), default=0))
    files.say("The schedule has work that has begun. Only its planned rows are held to the rules.")
    return Checker(request.problem).check_revision(rows, standing.model_dump())

"""`shoploom check`: the independent checker, on files."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shoploom.app.commands import _files as files

if TYPE_CHECKING:
    from shoploom.app.importing import ImportOptions
    from shoploom.schemas.schedule import CheckReport


@files.with_import_flags
def check(
    context: typer.Context,
    problem: Annotated[
        Path, typer.Argument(help="Any file that solve takes, or JSON with problem and operations.")
    ],
    schedule: Annotated[
        Path | None, typer.Argument(help="The schedule as JSON, CSV or xlsx.", show_default=False)
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print the report as JSON.")] = False,
) -> None:
    """Check a schedule against its problem. Exits with 1 if it breaks a rule."""
    from shoploom.app.commands._summary import print_report

    with files.plain_errors():
        report = _report(problem, schedule, files.import_options(context.params))
        if json:
            files.write(files.STANDARD_STREAM, files.as_json(report.model_dump(mode="json")))
        else:
            print_report(report)
    if not report.valid:
        raise typer.Exit(files.EXIT_FAILED)


def _report(problem: Path, schedule: Path | None, options: "ImportOptions") -> "CheckReport":
    from shoploom import checker
    from shoploom.app.importing import read_draft
    from shoploom.app.importing.draft import refusal
    from shoploom.domain.validation import validate_check
    from shoploom.schemas.errors import InvalidInput
    from shoploom.schemas.limits import Limits

    content, limits = files.read_bytes(problem), Limits()
    draft = read_draft(content, filename=problem.name, options=options, limits=limits)
    files.warn(draft.warnings)
    rows = files.read_schedule(schedule, options) if schedule else draft.settings.get("operations")
    if rows is None:
        raise refusal("Name the schedule too: shoploom check PROBLEM SCHEDULE.")
    try:
        request = validate_check({"problem": draft.problem, "operations": rows}, limits)
    except InvalidInput as error:
        raise draft.located(error) from None
    return checker.check_request(request)

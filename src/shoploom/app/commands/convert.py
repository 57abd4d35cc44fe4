"""`shoploom convert`: any importable file to a problem, in JSON or as a workbook."""

from pathlib import Path
from typing import Annotated

import typer

from shoploom.app.commands import _files as files
from shoploom.app.commands import _flags as flags


@flags.with_import_flags
def convert(
    context: typer.Context,
    file: Annotated[
        list[Path] | None, typer.Argument(help=files.FILE_HELP, show_default=False)
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="Write here; a name that ends in .xlsx gets a workbook."
        ),
    ] = None,
    template: Annotated[
        Path | None, typer.Option(help="Write a table to start from: a .csv or .xlsx file.")
    ] = None,
) -> None:
    """Turn tables, an ERP export or a benchmark file into a problem: JSON, or a workbook."""
    from shoploom.app import exporting, importing
    from shoploom.app.importing.draft import refusal
    from shoploom.schemas.limits import Limits
    from shoploom.schemas.problem import Problem

    with files.plain_errors():
        if template is not None:
            content = exporting.template(template.suffix.lower().lstrip(".")).content
            with template.open("xb") as stream:  # It may be a filled one by now.
                stream.write(content)
            files.say(f"Wrote {template}.")
            return
        if not file:
            raise refusal("Name a file to convert, or ask for a --template.")
        if output is not None:
            files.check_output(output, file)
        # A problem alone has no events, so by default what is done comes off its times.
        progress = context.params["progress"] or "deduct"
        options = flags.import_options(context.params | {"progress": progress})
        imported = importing.import_files(files.read_files(file), options, Limits())
        files.warn(imported.warnings)
        if output is None or output.suffix.lower() != ".xlsx":
            request = {"problem": imported.problem, **imported.progress}
            content = files.as_json(request if imported.progress else imported.problem)
        elif imported.progress:
            raise refusal("A workbook holds a problem, but no events. Write JSON instead.")
        else:
            content = exporting.export_problem(Problem.model_validate(imported.problem)).content
        files.write(output or files.STANDARD_STREAM, content)

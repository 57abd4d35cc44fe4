"""`shoploom convert`: any importable file to a problem in JSON."""

from pathlib import Path
from typing import Annotated

import typer

from shoploom.app.commands import _files as files


@files.with_import_flags
def convert(
    context: typer.Context,
    file: Annotated[Path | None, typer.Argument(help=files.FILE_HELP, show_default=False)] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write here instead of printing.")
    ] = None,
    template: Annotated[
        Path | None, typer.Option(help="Write a table to start from: a .csv or .xlsx file.")
    ] = None,
) -> None:
    """Turn a table, an ERP export or a benchmark file into a problem in JSON."""
    from shoploom.app import importing
    from shoploom.app.importing.draft import refusal
    from shoploom.schemas.limits import Limits

    with files.plain_errors():
        if template is not None:
            content = importing.template(template.suffix.lower().lstrip(".")).content
            with template.open("xb") as stream:  # It may be a filled one by now.
                stream.write(content)
            files.say(f"Wrote {template}.")
            return
        if file is None:
            raise refusal("Name a file to convert, or ask for a --template.")
        if output is not None:
            files.check_output(output, file)
        options = files.import_options(context.params)
        imported = importing.import_problem(
            files.read_bytes(file), filename=file.name, options=options, limits=Limits()
        )
        files.warn(imported.warnings)
        files.write(output or files.STANDARD_STREAM, files.as_json(imported.problem))

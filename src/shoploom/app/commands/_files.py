"""What the commands that take files share: import flags, reading, and errors for people."""

import inspect
import json
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from shoploom.app.importing import ImportOptions
    from shoploom.domain.validation import Accepted

EXIT_FAILED = 1
EXIT_BAD_INPUT = 2
STANDARD_STREAM = Path("-")
FILE_HELP = "JSON, a table or a benchmark text; - is standard input."
_MOST_FAULTS_SHOWN = 30


def _flag(*names: str, help: str, metavar: str) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel="Reading the file")


Text = str | None
Texts = list[str] | None
FormatFlag = Annotated[
    Text,
    _flag(
        "--format",
        help="json, csv, tsv, xlsx, erpnext, odoo, sap, jsp, taillard or fjs; else detected.",
        metavar="NAME",
    ),
]
PresetFlag = Annotated[
    Text, _flag(help="A table's column names: shoploom, erpnext, odoo or sap.", metavar="NAME")
]
StartFlag = Annotated[Text, _flag(help="When the plan begins: 2027-03-01T06:00.", metavar="TIME")]
TimezoneFlag = Annotated[Text, _flag(help="Such as Europe/Berlin; else UTC.", metavar="ZONE")]
TimeUnitFlag = Annotated[Text, _flag(help="second, minute, hour or day.", metavar="UNIT")]
MapFlag = Annotated[
    Texts,
    _flag(
        "--map",
        "--mapping",
        help="Which column holds a field: due=Liefertermin, or a JSON object. Repeatable.",
        metavar="FIELD=COLUMN",
    ),
]
DateOrderFlag = Annotated[Text, _flag(help="dmy, mdy or ymd, for 03/04/2027.", metavar="ORDER")]
DecimalFlag = Annotated[Text, _flag(help="point or comma, for 1,500.", metavar="MARK")]
EncodingFlag = Annotated[Text, _flag(help="A code page, such as cp1250.", metavar="NAME")]
SheetFlag = Annotated[Text, _flag(help="The workbook's sheet of operations.", metavar="NAME")]
SkipStatusFlag = Annotated[
    Texts, _flag(help="One more status whose rows are left out. Repeatable.", metavar="STATUS")
]
_IMPORT_FLAGS = {
    **{"format": FormatFlag, "preset": PresetFlag, "start": StartFlag, "timezone": TimezoneFlag},
    **{"time_unit": TimeUnitFlag, "mapping": MapFlag, "date_order": DateOrderFlag},
    **{"decimal": DecimalFlag, "encoding": EncodingFlag, "sheet": SheetFlag},
    "skip_status": SkipStatusFlag,
}


def with_import_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the flags to the signature that typer reads. `import_options` gives their values."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        command(**{name: arguments[name] for name in arguments.keys() - _IMPORT_FLAGS})

    flags = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=flag)
        for name, flag in _IMPORT_FLAGS.items()
    ]
    own = inspect.signature(command).parameters.values()
    vars(run)["__signature__"] = inspect.Signature([*own, *flags])
    return run


def import_options(flags: Mapping[str, Any]) -> "ImportOptions":
    """The import options among a command's parameters."""
    from shoploom.app.importing import ImportOptions
    from shoploom.schemas.parsing import parse

    stated = {name: flags[name] for name in ImportOptions.model_fields if flags.get(name)}
    return parse(ImportOptions, stated | {"mapping": pairs(flags.get("mapping"), "--map")})


def pairs(items: list[str] | None, flag: str) -> dict[str, Any]:
    """Repeated `key=value` flags, or JSON objects, as one dictionary."""
    from shoploom.app.importing.draft import quoted, refusal
    from shoploom.schemas.limits import Limits
    from shoploom.schemas.parsing import load_json

    found: dict[str, Any] = {}
    for item in items or ():
        if item.lstrip().startswith("{"):
            found |= load_json(item.encode(errors="replace"), Limits())
        elif "=" in item:
            key, _, value = item.partition("=")
            found[key.strip()] = value.strip()
        else:
            raise refusal(f"{flag} takes key=value, not {quoted(item)}.")
    return found


def objective_from(text: str | None) -> str | dict[str, Any] | None:
    if text is None or not ("=" in text or "{" in text):
        return text
    return typed(pairs([text] if "{" in text else text.split(","), "--objective"))


def typed(values: dict[str, Any]) -> dict[str, Any]:
    """What reads as JSON is a number, a flag or a list; the rest is text."""
    for name, value in values.items():
        with suppress(ValueError, TypeError, RecursionError):
            values[name] = json.loads(value)
    return values


def read_bytes(path: Path) -> bytes:
    return sys.stdin.buffer.read() if path == STANDARD_STREAM else path.read_bytes()


def read_request(
    path: Path,
    options: "ImportOptions | None" = None,
    *,
    settings: Mapping[str, Any] | None = None,
    solver: Mapping[str, Any] | None = None,
) -> "Accepted":
    """A problem, a whole request or any importable file, as a validated request.

    `settings` (such as `objective`) and `solver` override what the file says, except where they
    are None. The warnings are the import's, then the validation's. Raises InvalidInput or OSError.
    """
    from shoploom.app.importing import ImportOptions, read_draft
    from shoploom.domain.validation import validate_request
    from shoploom.schemas.errors import InvalidInput
    from shoploom.schemas.limits import Limits

    limits = Limits()
    draft = read_draft(
        read_bytes(path), filename=path.name, options=options or ImportOptions(), limits=limits
    )
    request = _overridden(draft.settings, given(settings), given(solver))
    try:
        accepted = validate_request(request | {"problem": draft.problem}, limits)
    except InvalidInput as error:
        raise draft.located(error) from None
    accepted.warnings[:0] = draft.warnings
    return accepted


def given(values: Mapping[str, Any] | None) -> dict[str, Any]:
    return {name: value for name, value in (values or {}).items() if value is not None}


def _overridden(
    request: dict[str, Any], settings: dict[str, Any], solver: dict[str, Any]
) -> dict[str, Any]:
    goals = {"objective", "pareto"}
    if goals & settings.keys():
        request = {name: value for name, value in request.items() if name not in goals}
    if "uncertainty" in settings and isinstance(request.get("uncertainty"), dict):
        settings = settings | {"uncertainty": request["uncertainty"] | settings["uncertainty"]}
    own = request.get("solver") or {}
    if not isinstance(own, dict):
        return request | settings  # Validation will say what is wrong with it.
    # The file's options belong to the file's algorithm.
    algorithm = own.get("algorithm") or "auto"
    if solver.get("algorithm", algorithm) != algorithm:
        own = {name: value for name, value in own.items() if name != "options"}
    elif "options" in solver and isinstance(own.get("options"), dict):
        solver = solver | {"options": own["options"] | solver["options"]}
    return request | settings | {"solver": own | solver}


def read_schedule(path: Path, options: "ImportOptions") -> Any:
    """The rows of a schedule in JSON, CSV or xlsx."""
    from shoploom.app.importing import ImportOptions
    from shoploom.app.importing.schedules import read_rows
    from shoploom.schemas.limits import Limits

    notation = ImportOptions(date_order=options.date_order, decimal=options.decimal)
    return read_rows(read_bytes(path), notation, Limits())


def check_output(path: Path, source: Path, suffixes: tuple[str, ...] = ()) -> None:
    from shoploom.app.importing.draft import refusal

    if suffixes and path.suffix.lower() not in suffixes:
        raise refusal(f"Cannot write {path}: its name must end in one of {', '.join(suffixes)}.")
    if path == STANDARD_STREAM:
        return
    if not path.parent.is_dir():
        raise refusal(f"Cannot write {path}: there is no folder {path.parent}.")
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise refusal(f"Cannot write {path}: it is a folder, or is read-only.")
    if path.exists() and source.exists() and path.samefile(source):
        raise refusal(f"Writing {path} would overwrite the input. Choose another name.")


def as_json(document: Any) -> bytes:
    import orjson

    return orjson.dumps(document, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)


def write(path: Path, content: bytes) -> None:
    if path == STANDARD_STREAM:
        typer.echo(content, nl=False)
    else:
        path.write_bytes(content)
        say(f"Wrote {path}.")


def printable(text: str) -> str:
    """Users' text with nothing in it that a terminal would obey."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def say(message: str, color: str | None = None) -> None:
    """One line on standard error."""
    typer.secho(printable(message), err=True, fg=color)


def warn(warnings: list[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}", "yellow")


@contextmanager
def plain_errors() -> Iterator[None]:
    """Ends the command with a message and an exit code where the user can mend the cause."""
    from shoploom.schemas.errors import InvalidInput
    from shoploom.solver.contract import SolveError

    try:
        yield
    except InvalidInput as error:
        for fault in error.faults[:_MOST_FAULTS_SHOWN]:
            say(f"Error: {fault.message}" + (f" ({fault.pointer})" if fault.pointer else ""), "red")
        if len(error.faults) > _MOST_FAULTS_SHOWN:
            say(f"… and {len(error.faults) - _MOST_FAULTS_SHOWN} more.", "red")
        raise typer.Exit(EXIT_BAD_INPUT) from None
    except BrokenPipeError:
        raise  # Typer ends quietly when the reader of our output has gone.
    except OSError as error:
        say(f"Error: {error.filename or 'file'}: {error.strerror or error}.", "red")
        raise typer.Exit(EXIT_BAD_INPUT) from None
    except SolveError as error:
        say(f"Error: {error}", "red")
        raise typer.Exit(EXIT_FAILED) from None

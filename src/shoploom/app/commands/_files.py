"""What the commands that take files share: reading, writing, and errors for people."""

import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

if TYPE_CHECKING:
    from shoploom.app.importing import File, ImportOptions
    from shoploom.solver.accepting import Accepted

EXIT_FAILED = 1
EXIT_BAD_INPUT = 2
STANDARD_STREAM = Path("-")
FILE_HELP = "JSON, a benchmark text, or tables such as orders and routings; - is standard input."
_MOST_FAULTS_SHOWN = 30


def read_bytes(path: Path) -> bytes:
    return sys.stdin.buffer.read() if path == STANDARD_STREAM else path.read_bytes()


def read_files(paths: Sequence[Path]) -> list["File"]:
    from shoploom.app.importing import File

    return [File(read_bytes(path), path.name) for path in paths]


def read_request(
    paths: Sequence[Path],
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
    from shoploom.schemas.errors import InvalidInput
    from shoploom.schemas.limits import Limits
    from shoploom.solver.accepting import accept_solve

    limits = Limits()
    draft = read_draft(read_files(paths), options or ImportOptions(), limits)
    request = _overridden(draft.settings, given(settings), given(solver))
    try:
        accepted = accept_solve(request | {"problem": draft.problem}, limits, at=datetime.now(UTC))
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


def read_schedule(path: Path, options: "ImportOptions") -> dict[str, Any]:
    """From JSON, CSV or xlsx."""
    from shoploom.app.importing import ImportOptions, schedules
    from shoploom.schemas.limits import Limits

    notation = ImportOptions(date_order=options.date_order, decimal=options.decimal)
    return schedules.read_schedule(read_bytes(path), notation, Limits())


def check_output(path: Path, sources: Sequence[Path], suffixes: tuple[str, ...] = ()) -> None:
    from shoploom.app.importing.draft import refusal

    if suffixes and path.suffix.lower() not in suffixes:
        raise refusal(f"Cannot write {path}: its name must end in one of {', '.join(suffixes)}.")
    if path == STANDARD_STREAM:
        return
    if not path.parent.is_dir():
        raise refusal(f"Cannot write {path}: there is no folder {path.parent}.")
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise refusal(f"Cannot write {path}: it is a folder, or is read-only.")
    if path.exists() and any(source.exists() and path.samefile(source) for source in sources):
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
    """Ends the command with a message and an exit code where the user can fix the cause."""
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

"""The flags that say how to read a file, and flags whose values are lists or pairs."""

import inspect
import json
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from shoploom.app.importing import ImportOptions

Text = str | None
Texts = list[str] | None


def _flag(kind: Any, metavar: str, help: str, *names: str) -> Any:
    option = typer.Option(*names, help=help, metavar=metavar, rich_help_panel="Reading the file")
    return Annotated[kind, option]


_FORMATS = "json, csv, tsv, xlsx, erpnext, odoo, sap, jsp, taillard, fjs, flow, open or flexible"
_IMPORT_FLAGS = {
    "format": _flag(Text, "NAME", f"{_FORMATS}; else detected.", "--format"),
    "preset": _flag(Text, "NAME", "A table's column names: shoploom, erpnext, odoo or sap."),
    "start": _flag(Text, "TIME", "When the plan begins: 2027-03-01T06:00."),
    "timezone": _flag(Text, "ZONE", "Such as Europe/Berlin; else UTC."),
    "time_unit": _flag(Text, "UNIT", "second, minute, hour or day."),
    "mapping": _flag(
        Texts,
        "FIELD=COLUMN",
        "Which column holds a field: due=Liefertermin. Repeatable.",
        "--map",
        "--mapping",
    ),
    "units": _flag(
        Texts, "COLUMN=UNIT", "A column's unit: Run=hour. Repeatable.", "--unit", "--units"
    ),
    "attributes": _flag(Text, "COLUMNS", "Keep unknown columns: all, or Customer,Drawing."),
    "rows": _flag(Text, "KIND", "A job's rows without an operation are steps or alternatives."),
    "due_from": _flag(Text, "ORIGIN", "A due date that is a number counts from: start or release."),
    "progress": _flag(Text, "KIND", "Work in progress as: events, history or deduct."),
    "instance": _flag(Text, "NAME", "One instance of a benchmark file, by name or number."),
    "date_order": _flag(Text, "ORDER", "dmy, mdy or ymd, for 03/04/2027."),
    "decimal": _flag(Text, "MARK", "point or comma, for 1,500."),
    "encoding": _flag(Text, "NAME", "A code page, such as cp1250."),
    "sheet": _flag(Text, "NAME", "The workbook's sheet of operations."),
    "skip_status": _flag(Texts, "STATUS", "One more status whose rows are left out. Repeatable."),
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
    stated["mapping"] = pairs(flags.get("mapping"), "--map")
    stated["units"] = pairs(flags.get("units"), "--unit")
    return parse(ImportOptions, stated)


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


def objective_from(text: str | None) -> Any:
    """A metric, a weighted sum, or several of those in order of priority with > between them."""
    if text is None:
        return None
    if text.lstrip().startswith("["):
        return typed({"levels": text})["levels"]
    levels = [
        _level(part.strip())
        for part in re.split(">" if "=" in text or "{" in text else "[>,]", text)
    ]
    return levels if len(levels) > 1 else levels[0]


def _level(text: str) -> str | dict[str, Any]:
    if "=" not in text and "{" not in text:
        return text
    return typed(pairs([text] if "{" in text else text.split(","), "--objective"))


def typed(values: dict[str, Any]) -> dict[str, Any]:
    """What reads as JSON is a number, a flag or a list; the rest is text."""
    for name, value in values.items():
        with suppress(ValueError, TypeError, RecursionError):
            values[name] = json.loads(value)
    return values

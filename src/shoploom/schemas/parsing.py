"""From bytes to JSON data, and from data to a model, with faults that a person can act on."""

import json
import re
from collections.abc import Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from shoploom.gc_tuning import collector_paused
from shoploom.schemas.errors import Fault, InvalidInput, pointer_to, suggestion
from shoploom.schemas.limits import Limits

M = TypeVar("M", bound=BaseModel)

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
_ONE_KIND_OF_BRACKET = bytes.maketrans(b"{}", b"[]")
_MOST_ERRORS_TO_READ = 500_000
_VALUES_PER_CONTAINER = 4
_NOUNS = {
    "jobs": "job",
    "operations": "operation",
    "machines": "machine",
    "resources": "resource",
    "calendars": "calendar",
    "materials": "material",
    "job": "job",
}
_PLAIN_MESSAGES = {
    "model_type": "Must be an object",
    "model_attributes_type": "Must be an object",
    "dict_type": "Must be an object",
    "list_type": "Must be an array",
    "string_type": "Must be text",
    "string_too_short": "Must not be empty",
    "string_unicode": "Must be valid Unicode, but holds a lone surrogate",
    "bool_type": "Must be true or false",
}


@collector_paused()
def load_json(body: bytes, limits: Limits | None = None) -> Any:
    """Reads UTF-8, -16 or -32. NaN is let through, so that validation can say where it is."""
    limits = limits or Limits()
    if len(body) > limits.body_bytes:
        raise _unreadable(f"The document is larger than the limit of {limits.body_bytes} bytes.")
    try:
        text = body.decode(json.detect_encoding(body))
        _check_shape(text, limits)
        return json.loads(text)
    except UnicodeDecodeError as error:
        raise _unreadable(f"Not UTF-8 or UTF-16 text: see byte {error.start}.") from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise _unreadable(f"Not valid JSON at {place}: {error.msg}.") from None
    except RecursionError:
        raise _too_deep(limits) from None
    except ValueError:
        raise _unreadable("The document holds a number with thousands of digits.") from None


def _check_shape(text: str, limits: Limits) -> None:
    """Measures the brackets alone, before any memory is spent on what they hold."""
    unescaped = text.encode().replace(b"\\\\", b"").replace(b'\\"', b"")
    skeleton = unescaped.translate(_ONE_KIND_OF_BRACKET, _NOT_STRUCTURE).replace(b'""', b"")
    structure = re.sub(rb'"[^"]*"', b"", skeleton)
    brackets = structure.replace(b",", b"")
    if b"[" * (limits.nesting + 1) in brackets:
        raise _too_deep(limits)
    if brackets.count(b"[") > limits.containers:
        raise _unreadable(f"The JSON passes the limit of {limits.containers} arrays and objects.")
    if len(structure) - len(brackets) > (most := _VALUES_PER_CONTAINER * limits.containers):
        raise _unreadable(f"The JSON passes the limit of {most} values.")
    for _ in range(limits.nesting):
        brackets = brackets.replace(b"[]", b"")  # Peels off the innermost level.
    if b"[]" in brackets:
        raise _too_deep(limits)


def _unreadable(message: str) -> InvalidInput:
    return InvalidInput([Fault("", message)])


def _too_deep(limits: Limits) -> InvalidInput:
    return _unreadable(f"The JSON is nested deeper than the nesting limit of {limits.nesting}.")


@collector_paused()
def parse(model: type[M], data: Any, at: str = "") -> M:
    """`at` is the pointer to `data`, where that is part of a larger document."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        if error.error_count() > _MOST_ERRORS_TO_READ:
            message = f"The document has {error.error_count()} faults: too many to list."
            raise InvalidInput([Fault(at, message)]) from None
        details = error.errors(include_url=False)
    raise InvalidInput(_fault(detail, data, at) for detail in details)


def _fault(detail: ErrorDetails, data: Any, at: str) -> Fault:
    path, owners = _follow(detail["loc"], data)
    if detail["type"] == "missing" and path[-1:] != [detail["loc"][-1]]:
        path.append(detail["loc"][-1])
    field = next((step for step in reversed(path) if isinstance(step, str)), None)
    is_about_name = detail["type"] in ("missing", "extra_forbidden") or "[key]" in detail["loc"]
    if field is not None and not is_about_name:
        owners.append(f"field '{field[:80]}'")
    subject = ", ".join(owners)
    prefix = f"{subject[0].upper()}{subject[1:]}: " if subject else ""
    return Fault(at + pointer_to(*path), prefix + _explain(detail))


def _follow(location: Sequence[str | int], data: Any) -> tuple[list[str | int], list[str]]:
    """The steps of a location that are in the data, and the named things that they pass through.

    Pydantic adds steps of its own, such as the tag of a union's member.
    """
    path: list[str | int] = []
    owners: list[str] = []
    noun = None
    for step in location:
        in_list = isinstance(data, list) and isinstance(step, int) and step < len(data)
        if not in_list and not (isinstance(data, dict) and step in data):
            continue
        path.append(step)
        data = data[step]
        if isinstance(step, str):
            noun = _NOUNS.get(step)
        if noun and isinstance(data, dict):
            position = step + 1 if isinstance(step, int) and "job" not in data else None
            name = data.get("id") or (position if noun == "operation" else None)
            if type(name) in (str, int, float):
                owners.append(f"{noun} '{str(name)[:80]}'")
    return path, owners


def _explain(detail: ErrorDetails) -> str:
    kind, given, context = detail["type"], detail["input"], detail.get("ctx", {})
    if kind == "missing":
        return f"The field '{detail['loc'][-1]}' is required."
    if kind == "extra_forbidden":
        name = str(detail["loc"][-1])
        known = given if isinstance(given, tuple) else ()
        return f"Unknown field '{name[:80]}'.{suggestion(name, known, cutoff=0)}"
    if kind == "value_error":
        return str(context["error"])
    if kind == "too_short" and context["min_length"] == 1:
        return "Must not be empty."
    if kind == "too_long" and context.get("actual_length"):
        return f"{context['actual_length']} items are over the limit of {context['max_length']}."
    if kind == "literal_error" and isinstance(given, str):
        hint = suggestion(given, re.findall(r"'([^']*)'", context["expected"]))
        return f"'{given[:80]}' is not one of {context['expected']}.{hint}"
    return _PLAIN_MESSAGES.get(kind, detail["msg"].replace("Input should", "Must")) + "."

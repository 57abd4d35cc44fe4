"""A problem's values as cells that the reader gives back unchanged."""

import json
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from shoploom.app.importing.tables.cells.exact import LONG_NUMBER
from shoploom.app.importing.tables.cells.values import NO_TEXT
from shoploom.app.importing.tables.table import TOTAL

_PLAIN = re.compile(r"\w(?:[\w .,;:/#&+()'@-]*[\w.)])?")
_PLAIN_IN_LIST = re.compile(r"\w(?:[\w ./#&+-]*[\w.])?")
_LIKE_AN_AMOUNT = re.compile(r"[0-9.e-]+ ?[x×] .*", re.IGNORECASE)
_EXCEL_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


def cell(value: Any) -> Any:
    """For an id, a name, a number or a flag."""
    if isinstance(value, str):
        return _text(value, _PLAIN)
    is_too_long = type(value) in (int, float) and (
        float(f"{value:.16g}") != value or abs(value) > 2**53
    )
    return repr(value) if is_too_long and LONG_NUMBER.fullmatch(repr(value)) else value


def name_list(names: Iterable[str]) -> str:
    return ", ".join(_text(name, _PLAIN_IN_LIST) for name in names)


def need_list(needs: Iterable[str | dict[str, Any]], resources: set[str]) -> str:
    return ", ".join(_need(need, resources) for need in needs)


def _need(need: str | dict[str, Any], resources: set[str]) -> str:
    if isinstance(need, str):
        return _text(need, _PLAIN_IN_LIST)
    kind = "group" if "group" in need else "resource"
    words = [_text(need[kind], _PLAIN_IN_LIST)]
    # A bare name is a resource's id if there is one, and else a group's.
    if (need[kind] in resources) if kind == "group" else len(need) == 1:
        words.insert(0, f"{kind}:")
    if "amount" in need:
        words.insert(0, f"{need['amount']!r} x")
    if "during" in need:
        words.append(f"({need['during']})")
    return " ".join(words)


def _text(text: str, plain: re.Pattern[str]) -> str:
    """In quotes if the reader would trim it, split it, or take it for something else."""
    is_special = (
        text.casefold() in NO_TEXT
        or TOTAL.search(text)
        or any(p.fullmatch(text) for p in (LONG_NUMBER, _LIKE_AN_AMOUNT))
        or _EXCEL_ESCAPE.search(text)
    )
    is_stable = text.isprintable() and unicodedata.is_normalized("NFC", text)
    if is_stable and plain.fullmatch(text) and not is_special:
        return text
    return _EXCEL_ESCAPE.sub(r"\\u005f", json.dumps(text, ensure_ascii=not is_stable))

"""Query parameters that a route does not take. None is ignored in silence."""

from collections.abc import Collection, Iterator
from difflib import get_close_matches
from typing import Any

from fastapi import Depends, Request

from shoploom.app.api.context import TheCall
from shoploom.app.api.envelope import add_header
from shoploom.schemas.errors import Fault, InvalidInput, pointer_to, suggestion

_SELECTORS = frozenset(
    {
        *("latest", "newest", "last", "revision", "version", "root", "parent", "what_if", "as_of"),
        *("point", "index", "format", "fmt", "timezone", "time_unit", "fields", "include"),
        *("machine", "work_center", "job", "operation", "resource", "state", "status", "filter"),
        *("from", "to", "start", "end", "since", "until", "limit", "offset", "page", "sort"),
    }
)
"""Whoever sends one of these expects another answer than the plain one."""
_IDLE = {("format", "json"), ("latest", "false")}
_SAME_FOR_EVERY_POINT = ("/problem", "/history")


async def _refuse_all(call: TheCall) -> None:
    request = call.request
    known = set(_declared(request.scope["route"].dependant))
    _refuse(request.query_params.keys() - known, known)


async def _refuse_selectors(call: TheCall) -> None:
    """Others, such as a cache-buster, are let through and named in a header."""
    request = call.request
    if not request.query_params:
        return
    known = set(_declared(request.scope["route"].dependant))
    unknown = {name: text for name, text in request.query_params.items() if name not in known}
    _refuse([name for name in unknown if _selects(request, name, unknown[name], known)], known)
    if unknown:
        names = (name[:40].encode("unicode_escape").decode() for name in list(unknown)[:10])
        add_header(request, "Shoploom-Ignored-Parameters", ", ".join(names).strip() or '""')


def _selects(request: Request, name: str, text: str, known: Collection[str]) -> bool:
    if (name, text.lower()) in _IDLE:
        return False
    if name == "point" and request.scope["path"].endswith(_SAME_FOR_EVERY_POINT):
        return False
    plain = name[:80].casefold().replace("-", "_")
    misspelt = [each for each in {*known, "latest"} if each[0] == plain[:1]]
    is_selector = not _SELECTORS.isdisjoint({plain, plain.removesuffix("s")})
    return is_selector or bool(get_close_matches(plain, misspelt, cutoff=0.75))


def _declared(dependant: Any) -> Iterator[str]:
    yield from (parameter.alias for parameter in dependant.query_params)
    for dependency in dependant.dependencies:
        yield from _declared(dependency)


def _refuse(names: Collection[str], known: Collection[str]) -> None:
    if names:
        raise InvalidInput(
            Fault(
                pointer_to("query", name),
                f"This route has no parameter '{name[:80]}'.{suggestion(name, known)}",
            )
            for name in sorted(names)
        )


NO_UNKNOWN_PARAMETERS = Depends(_refuse_all)
NO_UNKNOWN_SELECTORS = Depends(_refuse_selectors)

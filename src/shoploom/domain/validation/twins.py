"""Ids that differ only in case, punctuation or leading zeros, which is mostly a slip."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator

from shoploom.domain.model import Instance
from shoploom.schemas.problem import Problem

_PART = re.compile(r"[0-9]+|[^\W\d_]")
_MOST_LISTED = 20


def twins(problem: Problem, instance: Instance) -> Iterator[str]:
    kinds: dict[str, Iterable[str]] = {
        "jobs": (job.id for job in problem.jobs),
        "machines": (machine.id for machine in problem.machines),
        "work centres": problem.work_centers(),
        "families": instance.families,
        "resources": (resource.id for resource in problem.resources),
        "groups": problem.groups(),
        "materials": (material.id for material in problem.materials),
    }
    for kind, names in kinds.items():
        by_spelling = defaultdict(list)
        for name in names:
            by_spelling[_spelling(name)].append(name)
        if alike := [name for group in by_spelling.values() if len(group) > 1 for name in group]:
            shown = ", ".join(repr(name[:60]) for name in alike[:_MOST_LISTED])
            more = f" and {len(alike) - _MOST_LISTED} more" if len(alike) > _MOST_LISTED else ""
            yield f"These are different {kind}, though spelled alike: {shown}{more}."


def _spelling(name: str) -> tuple[str, ...]:
    """Numbers stay apart, so that 1-11 is not 11-1."""
    parts = _PART.findall(unicodedata.normalize("NFKC", name).casefold())
    return tuple(part.lstrip("0") for part in parts) or (name,)

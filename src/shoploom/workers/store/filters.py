"""Which solves a list shows, and the indexes that find them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from shoploom.schemas.solve import Status
from shoploom.workers.store.records import index, is_id, label_index


@dataclass(frozen=True)
class Filters:
    """A solve passes with any of the statuses, and all of the rest."""

    statuses: Collection[Status] = ()
    labels: Mapping[str, str] = field(default_factory=dict)
    root: str | None = None
    parent: str | None = None
    what_if: bool | None = None
    latest: bool = False

    @property
    def needs_format_2(self) -> bool:
        return self.latest or self.root is not None or self.parent is not None

    def search(self, owner: str) -> dict[str, Any]:
        """The arguments of lua/list.lua."""
        names = ["latest"] * self.latest + ["what-if"] * bool(self.what_if)
        for kind, solve_id in (("root", self.root), ("parent", self.parent)):
            if solve_id is not None:
                names.append(f"{kind}:{solve_id if is_id(solve_id) else 'none'}")
        shared = [index(owner, name) for name in names]
        shared += [label_index(owner, *label) for label in self.labels.items()]
        return {
            "searches": [[index(owner, name), *shared] for name in set(self.statuses) or ["all"]],
            "without": index(owner, "what-if") if self.what_if is False else None,
        }

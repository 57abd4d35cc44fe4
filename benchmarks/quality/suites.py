"""The shops of a data folder, as its `suites.json` lists them."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from benchmarks.quality.variants import VARIANTS
from shoploom.app.importing import import_problem
from shoploom.app.importing.options import ImportOptions
from shoploom.schemas.limits import Limits


@dataclass(frozen=True)
class Case:
    suite: str
    path: Path
    objective: str
    best_known: float | None = None
    variant: str = "plain"

    @property
    def name(self) -> str:
        return self.path.stem if self.variant == "plain" else f"{self.path.stem}, {self.variant}"

    def problem(self) -> dict[str, Any]:
        content, name = self.path.read_bytes(), self.path.name
        imported = import_problem(content, filename=name, options=ImportOptions(), limits=Limits())
        return VARIANTS[self.variant](imported.problem)

    def with_variant(self, variant: str) -> "Case":
        return replace(self, variant=variant, best_known=None)


def read_suites(data: Path) -> dict[str, list[Case]]:
    listed = json.loads((data / "suites.json").read_bytes())
    suites = {
        name: [Case(name, data / e["file"], e["objective"], e.get("best_known")) for e in entries]
        for name, entries in listed.items()
        if "objective" in entries[0]
    }
    plants = sorted(data.glob("plant/*.json"))
    return suites | {"plant": [Case("plant", path, "weighted_tardiness") for path in plants]}

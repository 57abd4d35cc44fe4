"""Where each shop is published, and how it is converted. `shops.csv` lists the shops.

The best known values there are other people's results:

- job, flexible and large shops: ScheduleOpt/benchmarks (CC BY-SA 4.0), which credits each family's
  authors; for open and hybrid flow shops the value is the load bound
- `setups`: as reported for Zoommy/NS4S
- `lawrence-tardiness`: Bierwirth and Kuhpfahl (2017), and Marci172/schweminOPT-schedules
- `flow`: Guillaume-Helbecque/P3D-DFS and fontanf/shopschedulingsolver
- `operators`: ScheduleOpt/optalcp-benchmarks
- `assembly`: dev2points/FJSSP-sequencial-flexibility
- `one-line`: Tanaka and Araki's optima
- `projects`: Ghent University, September 2024
- `no-wait`: PyJobShop/Experiments and spartan-lnx/NWJSSP
- `early-late`: Biskup and Feldmann (1998)
"""

import csv
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from benchmarks.fetch import derived, formats
from benchmarks.quality.variants import Problem


def _on_github(repository: str, commit: str, path: str) -> str:
    """By commit, because these collections move their files."""
    return f"https://raw.githubusercontent.com/{repository}/{commit}/{quote(path, safe='/{}')}"


def _schedule_opt(commit: str, path: str) -> str:
    return _on_github("ScheduleOpt/benchmarks", commit, path)


_JOB_SHOPS = "jobshop/instances/json/{}.json"
_TEXTS = "7903253bcd3f5b40f33f54635024870d58c51b98"
_NETWORKS = _schedule_opt(
    "64739cbf826511c1266ea98dd4b646769770dd0f", "flexible jobshop/instances/json/{}.json"
)

SOURCES: dict[str, tuple[Callable[..., Problem], str]] = {
    "job": (
        formats.job_shop,
        _schedule_opt("01bb71640a82ba2ced809ffee487e014a48a4153", _JOB_SHOPS),
    ),
    "boveroux": (
        formats.job_shop,
        _schedule_opt("68c68f5de9cc76ab20157d7d68f37bf3c0a88555", _JOB_SHOPS),
    ),
    "da-col": (
        formats.job_shop,
        _schedule_opt("231d8479995ee94329e114e39642faf99456d2a5", _JOB_SHOPS),
    ),
    "reentrant": (
        formats.job_shop,
        _schedule_opt("5c0061406d859b3867796505d9a88bc9b515198e", _JOB_SHOPS),
    ),
    "flexible": (formats.flexible_shop, _NETWORKS),
    "assembly": (formats.assembly_shop, _NETWORKS),
    "open": (formats.open_shop, _schedule_opt(_TEXTS, "openshop/instances/Taillard1993/{}.txt")),
    "flow": (
        formats.flow_shop,
        _schedule_opt(_TEXTS, "permutation flowshop/instances/Taillard1993/{}.txt"),
    ),
    "hybrid": (
        formats.flow_shop,
        _schedule_opt(_TEXTS, "permutation flowshop/instances/PanRuizAlfaro2017/{}.txt"),
    ),
    "project": (
        formats.project,
        _schedule_opt("6aef77dfe17f655487c30cc158df5d3785ce5111", "rcpsp/instances/{}.rcp"),
    ),
    "setups": (
        formats.shop_with_setups,
        _on_github("Zoommy/NS4S", "4e815708b3a4fa82cb96a1dc559316ca0794988c", "Benchmark/{}.txt"),
    ),
    "one-line": (
        formats.one_line,
        _on_github(
            "cicirello/scheduling-benchmarks",
            "869a484e7ae9ebf05013ff2ceea5e146d0c94dff",
            "wtsds/{}.instance",
        ),
    ),
    "common-due-date": (
        formats.common_due_date,
        _on_github("cicirello/scheduling-benchmarks", "HEAD", "common-due-date/{}.txt"),
    ),
}
"""Each one's reader, and its address with a place for the file's name."""

_DERIVED: dict[str, Callable[..., Problem]] = {
    "operators": derived.with_operators,
    "no-wait": derived.without_waits,
    "lawrence-tardiness": derived.with_due_dates,
    "hybrid-flow": derived.with_parallel_machines,
}
_OBJECTIVES = {
    "lawrence-tardiness": "weighted_tardiness",
    "one-line": "weighted_tardiness",
    "early-late": {"weighted_tardiness": 1, "weighted_earliness": 1},
}


class Shop(NamedTuple):
    suite: str
    name: str
    source: str
    file: str
    arguments: str
    """Numbers for the function that derives its suite or, if there is none, for the reader."""
    best_known: str
    fingerprint: str

    @property
    def url(self) -> str:
        return SOURCES[self.source][1].format(self.file)

    @property
    def path(self) -> str:
        return f"{self.suite}/{self.name}.json"

    def entry(self) -> dict[str, object]:
        objective = _OBJECTIVES.get(self.suite, "makespan")
        return {"file": self.path, "objective": objective, "best_known": int(self.best_known)}

    def convert(self, text: str) -> Problem:
        read, arguments = SOURCES[self.source][0], map(int, self.arguments.split())
        derive = _DERIVED.get(self.suite)
        problem = derive(read(text), *arguments) if derive else read(text, *arguments)
        return {"name": self.name} | problem


def listed_shops() -> list[Shop]:
    with Path(__file__).with_name("shops.csv").open(newline="") as file:
        return [Shop(**row) for row in csv.DictReader(file)]

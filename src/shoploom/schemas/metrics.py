"""The measures of a schedule. Each can be an objective."""

from collections.abc import Mapping
from typing import Literal, get_args

Metric = Literal[
    "makespan",
    "mean_tardiness",
    "max_tardiness",
    "tardy_jobs",
    "weighted_tardiness",
    "mean_flow_time",
    "total_setup",
    "total_cost",
    "total_idle",
    "weighted_earliness",
]
METRICS: tuple[str, ...] = get_args(Metric)


def objective_value(metrics: Mapping[str, float], weights: Mapping[str, float]) -> float:
    return sum(weight * metrics[name] for name, weight in weights.items())

"""How a plan differs from an earlier one, and what that costs in the units of the objective."""

from collections.abc import Iterable, Mapping
from statistics import fmean, median
from typing import Any

from shoploom.domain.clock import to_units
from shoploom.domain.model import Instance
from shoploom.domain.revision.model import Revision
from shoploom.domain.revision.rows import Key, Row
from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.solver.contract import ScheduleDocument
from shoploom.solver.timing.goal import ChangePrices


def moves(previous: Mapping[Key, Row], plan: Iterable[Row]) -> list[tuple[Row, Row]]:
    pairs = ((previous.get(new.key, new), new) for new in plan)
    return [
        (old, new) for old, new in pairs if (old.start, old.machine) != (new.start, new.machine)
    ]


def price_of(moved: list[tuple[Row, Row]], prices: ChangePrices) -> float:
    return prices.reassignment * _reassigned(moved) + prices.start_shift * _shift(moved)


def changes(revision: Revision, plan: Iterable[Row], schedule: ScheduleDocument) -> dict[str, Any]:
    moved = moves({row.key: row for row in revision.previous}, plan)
    before = {name: to_units(end) for name, end in revision.previous_completions.items()}
    return {
        "moved": len(moved),
        "reassigned": _reassigned(moved),
        "mean_start_shift": round(_shift(moved) / max(len(revision.previous), 1), 6),
        "right_shift_objective": None,
        "jobs": [
            {"id": job["id"], "completion": job["completion"], "previous_completion": old}
            for job in schedule["jobs"]
            if (old := before.get(job["id"], job["completion"])) != job["completion"]
        ],
    }


def _reassigned(moved: list[tuple[Row, Row]]) -> int:
    return sum(old.machine != new.machine for old, new in moved)


def _shift(moved: list[tuple[Row, Row]]) -> float:
    return sum(abs(new.start - old.start) for old, new in moved) / TICKS_PER_UNIT


REASSIGNMENT_SHARE = 0.15
"""Of the yardstick, for moving an operation to another machine."""
SHIFT_SHARE = 0.005
"""Of the yardstick, for moving an operation's start by one operation's length."""
_LATENESS_OF_A_TARDY_JOB = 4
"""In operation lengths: what makes a count of late jobs comparable with a time."""


def change_prices(
    instance: Instance, weights: Mapping[str, float], stability: float
) -> ChangePrices:
    """The yardstick is the harm done when one job falls behind by one operation's length.

    It is measured on the shop itself, so one `stability` suits every objective, time unit and scale
    of weights.
    """
    options = [step.options for job in instance.jobs for step in job.operations if not step.fixed]
    length = _mean(fmean(option.work for option in each) for each in options) / TICKS_PER_UNIT or 1
    jobs, machines = max(len(instance.jobs), 1), len(instance.machines)
    job_weights = [job.weight for job in instance.jobs if job.operations and job.weight]
    harm = {
        # Time saved on one machine shortens the whole plan by only that machine's share of it.
        "makespan": length / machines,
        "max_tardiness": length / machines,
        "mean_tardiness": length / jobs,
        "mean_flow_time": length / jobs,
        "weighted_tardiness": length * median(job_weights or [1]),
        "tardy_jobs": 1 / _LATENESS_OF_A_TARDY_JOB,
        "total_setup": _typical_setup(instance) or length,
        "total_cost": _mean(fmean(option.cost for option in each) for each in options) or 1,
        "total_idle": length,
        "weighted_earliness": length,
    }
    yardstick = stability * sum(weight * harm[metric] for metric, weight in weights.items())
    return ChangePrices(REASSIGNMENT_SHARE * yardstick, SHIFT_SHARE * yardstick / length)


def _typical_setup(instance: Instance) -> float:
    rules = [machine.setup for machine in instance.machines]
    stated = ([rule.default, *rule.to_family.values(), *rule.between.values()] for rule in rules)
    return _mean(_mean(times) for times in stated) / TICKS_PER_UNIT


def _mean(values: Iterable[float]) -> float:
    """Of those above zero; 0 if there are none."""
    return fmean([value for value in values if value] or [0])

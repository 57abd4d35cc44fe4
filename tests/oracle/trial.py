"""One seeded tiny shop, solved by `auto` and by the oracle."""

import math
from typing import NamedTuple

from shoploom.schemas.errors import InvalidInput
from shoploom.solver.accepting import validate_request
from shoploom.solver.solve import solve
from tests.oracle.model import Optimum, optimum
from tests.oracle.shops import SPAN, tiny_request

ITERATIONS = 2000
# The oracle looks at least this far, and always as far as the schedule that it is compared with.
HORIZON = 2 * SPAN


class Trial(NamedTuple):
    problem: dict
    levels: list
    schedule: dict
    best: Optimum

    def found(self):
        """In order of merit."""
        schedule = self.schedule
        starts = {(row["job"], row["operation"]): row["start"] for row in schedule["operations"]}
        overrun = sum(missed["by"] for missed in schedule["missed_deadlines"])
        overrun += sum(
            starts[p["job"], p["operation"]] - p["start"] for p in schedule["released_pins"]
        )
        return overrun, *self._values(schedule["metrics"])

    def possible(self):
        return self.best.overrun, *self._values(self.best.metrics)

    def faults(self):
        found, possible, schedule = self.found(), self.possible(), self.schedule
        if found < possible:
            yield f"{found} is better than the optimum {possible}"
        if (schedule["lower_bound"] or 0) > possible[1] + 1e-6:
            yield f"the bound {schedule['lower_bound']} is above the optimum {possible}"
        if schedule["optimal"] and found[:2] != possible[:2]:
            yield f"{found} is called optimal, but {possible} is possible"

    def _values(self, metrics):
        return [
            round(sum(w * metrics[name] for name, w in level.items()), 6) for level in self.levels
        ]


def trial(seed):
    """None if the shop is refused."""
    problem, levels = tiny_request(seed)
    solver = {"iterations": ITERATIONS, "seed": seed, "threads": 1}
    try:
        accepted = validate_request({"problem": problem, "objective": levels, "solver": solver})
    except InvalidInput:
        return None
    schedule = solve(accepted.request).best.schedule
    horizon = max(HORIZON, math.ceil(schedule["metrics"]["makespan"]))
    levels = [*levels, {"makespan": 1}]
    best = optimum(problem, levels, horizon)
    assert best, f"Seed {seed} has a schedule, but the oracle finds none."
    return Trial(problem, levels, schedule, best)

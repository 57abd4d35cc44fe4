"""Placing work in given turns, by the placement rule."""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from shoploom.domain.model import Instance, Placement, Rows, Step
from shoploom.solver.compiled.model import NEVER
from shoploom.solver.constraints.waits import exceeded_wait
from shoploom.solver.runtime.arrays import NONE, Indexes
from shoploom.solver.runtime.views import view
from shoploom.solver.timing.compiler import Entry
from shoploom.solver.timing.plan import Plan
from shoploom.solver.timing.trial import Trial, trials, until_sound
from shoploom.solver.timing.turns import new_turns, time_in_turns


class Turn(NamedTuple):
    entries: tuple[Entry, ...]
    """One operation, or all of an oven load."""
    not_before: int = 0


class Outcome(NamedTuple):
    placements: dict[Step, Placement]
    """With the pins."""
    stuck: list[Step]
    """What has no place, and all that depends on it."""
    exceeded: dict[Step, int]
    """By how much each `max_wait_after` that could not be kept is exceeded."""
    has_moved: bool
    """Whether some work is not on the option of its turn."""


def place_in_turns(instance: Instance, pinned: Rows, turns: Sequence[Turn]) -> Outcome:
    """The turns must keep precedence. Of two for one operation, the first counts."""
    reach = max((turn.not_before for turn in turns), default=0)
    return until_sound(
        trials(instance, pinned, reach=reach),
        lambda trial: _follow(trial, turns),
        lambda outcome: not (outcome.stuck or outcome.exceeded or outcome.has_moved),
    )


def _follow(trial: Trial, turns: Sequence[Turn]) -> Outcome:
    compiled, count = trial.compiled, len(trial.data.ops)
    rows: dict[int, tuple[int, int, bool]] = {}
    for entries, not_before in turns:
        known = ((compiled.op_at[at[:2]], at[2]) for at in entries if at[:2] in compiled.op_at)
        for number, (op, position) in enumerate([each for each in known if each[0] not in rows]):
            rows[op] = compiled.option_at(op, position), not_before, number > 0
    plan = Plan(
        np.array(list(rows), np.int32),
        np.zeros(count, np.int32),
        np.zeros(count, np.int64),
        np.zeros(count, np.bool_),
    )
    for column, values in zip(plan[1:4], zip(*rows.values(), strict=True), strict=False):
        cast(Indexes, column)[plan.order] = values
    time_in_turns(trial.data, trial.timing, view(plan), view(new_turns(count)))
    slots, waits = trial.arrays.slots[:count], compiled.data.arcs["max_lag"] < NEVER
    limited = [
        op for op in compiled.data.arcs["target"][waits].tolist() if trial.slots[op].is_placed
    ]
    excesses = ((trial.steps[op], exceeded_wait(trial.data, trial.timing, op)) for op in limited)
    return Outcome(
        placements={row[:2]: row for row in trial.placements()},
        stuck=[trial.steps[op] for op in rows if not trial.slots[op].is_placed],
        exceeded={(job, step - 1): by for (job, step), by in excesses if by},
        has_moved=bool(((plan.choice != NONE) & (plan.choice != slots["option"])).any()),
    )

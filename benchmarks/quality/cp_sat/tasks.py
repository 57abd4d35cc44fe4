"""One operation's variables."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from benchmarks.quality.cp_sat.scope import whole
from shoploom.domain.model import Operation, Option, Phase

Literal = Any
"""A Boolean variable, its negation, or True."""


class Window(NamedTuple):
    """A stretch in which a machine works."""

    start: int
    end: int
    lost: int
    """The machine's downtime before it."""


class Visit(NamedTuple):
    """An operation's possible stay on a machine, on a clock that stands during its downtime."""

    interval: cp_model.IntervalVar
    is_chosen: Literal
    family: int


@dataclass
class Task:
    start: cp_model.IntVar
    interval: cp_model.IntervalVar
    modes: list[tuple[Option, Literal]]
    visits: list[tuple[int, Visit]]
    """By machine."""
    holds: list[tuple[int, int, cp_model.IntervalVar]]
    """Resource, amount and time."""


def add_task(
    model: cp_model.CpModel,
    operation: Operation,
    span: tuple[int, int],
    windows: list[list[Window]],
) -> Task:
    options = operation.allowed_options()
    chosen = [model.new_bool_var("") for _ in options] if len(options) > 1 else [True]
    model.add_exactly_one(chosen)
    lengths = [whole(option.work) for option in options]
    start = model.new_int_var(*span, "")
    if operation.pin:
        model.add(start == whole(operation.pin.start))
    may_pause = operation.pausable and any(len(windows[o.machine]) > 1 for o in options)
    if len(set(lengths)) == 1 and not may_pause:
        work = size = lengths[0]
        end = start + work
    else:
        work = model.new_int_var_from_domain(cp_model.Domain.from_values(lengths), "")
        model.add(work == cp_model.LinearExpr.weighted_sum(chosen, lengths))
        size = model.new_int_var(min(lengths), span[1], "") if may_pause else work
        end = model.new_int_var(*span, "")

    @cache
    def any_of(modes: tuple[int, ...]) -> Literal:
        if len(modes) in (1, len(options)):
            return chosen[modes[0]] if len(modes) == 1 else True
        is_any = model.new_bool_var("")
        model.add(is_any == sum(chosen[mode] for mode in modes))
        return is_any

    def during(modes: tuple[int, ...]) -> cp_model.IntervalVar:
        if may_pause or len({lengths[mode] for mode in modes}) > 1:
            return model.new_optional_interval_var(start, size, end, any_of(modes), "")
        length = lengths[modes[0]]
        return model.new_optional_fixed_size_interval_var(start, length, any_of(modes), "")

    # Modes that share a machine or a resource share one interval there, which propagates better.
    on_machine, on_resource = defaultdict(tuple), defaultdict(tuple)
    for mode, option in enumerate(options):
        on_machine[option.machine, option.family] += (mode,)
        for resource, amount in _amounts(option).items():
            on_resource[resource, amount] += (mode,)
    visits = []
    for (machine, family), modes in on_machine.items():
        is_chosen, own = any_of(modes), windows[machine]
        if len(own) == 1 and not own[0].lost:
            stay = during(modes)
            if may_pause:
                model.add(size == work).only_enforce_if(is_chosen)
        else:
            stay = _add_stay(model, (start, work, end), is_chosen, own, operation.pausable)
        if any(lengths[mode] for mode in modes):
            visits.append((machine, Visit(stay, is_chosen, family)))
    holds = [(*need, during(modes)) for need, modes in on_resource.items()]
    interval = model.new_interval_var(start, size, end, "")
    return Task(start, interval, list(zip(options, chosen, strict=True)), visits, holds)


def _amounts(option: Option) -> dict[int, int]:
    amounts: dict[int, int] = defaultdict(int)
    for demand in option.demands:
        if option.work and demand.during & Phase.RUN:
            amounts[demand.members[0]] += whole(demand.amount)
    return amounts


def _add_stay(
    model: cp_model.CpModel,
    times: tuple[Any, Any, Any],
    is_chosen: Literal,
    windows: list[Window],
    is_pausable: bool,
) -> cp_model.IntervalVar:
    """Ties the times on the wall to those on the machine's own clock."""
    start, work, end = times
    own_start, own_end = (model.new_int_var(0, windows[-1].end, "") for _ in range(2))
    starts_in = [model.new_bool_var("") for _ in windows]
    ends_in = [model.new_bool_var("") for _ in windows] if is_pausable else starts_in
    for choice in (starts_in, ends_in):
        model.add(sum(choice) == is_chosen)
    for window, starts, ends in zip(windows, starts_in, ends_in, strict=True):
        model.add_linear_constraint(start, window.start, window.end - 1).only_enforce_if(starts)
        model.add_linear_constraint(end, window.start + 1, window.end).only_enforce_if(ends)
        model.add(own_start == start - window.lost).only_enforce_if(starts)
        model.add(own_end == end - window.lost).only_enforce_if(ends)
    return model.new_optional_interval_var(own_start, work, own_end, is_chosen, "")

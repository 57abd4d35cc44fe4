"""Pins that clash with each other, or whose predecessors cannot arrive even in an empty shop."""

from collections.abc import Iterator

from shoploom.domain.clock import Clock
from shoploom.domain.empty_shop import EmptyShop
from shoploom.domain.model import Instance, Step
from shoploom.domain.naming import operation_fault, step_name
from shoploom.domain.placement import Planner
from shoploom.domain.precedence import pinned_steps
from shoploom.domain.ticks import FOREVER
from shoploom.schemas.errors import Fault

# Pins share predecessors, so adding up the work before each would take quadratic time.
_MOST_STEPS_TO_ADD_UP = 300_000


def pin_faults(instance: Instance, clock: Clock, *, with_predecessors: bool) -> Iterator[Fault]:
    if not pinned_steps(instance):
        return
    planner = Planner(instance, clock=clock)
    reasons = planner.broken_pins
    if with_predecessors and not reasons:
        reasons = dict(_out_of_reach(planner, clock))
    for step, reason in sorted(reasons.items()):
        yield operation_fault(instance, step, f"the pin cannot hold: {reason}.", "/pin")


def _out_of_reach(planner: Planner, clock: Clock) -> Iterator[tuple[Step, str]]:
    pins, instance = sorted(planner.awaiting_pins), planner.instance
    if not pins:
        return
    shop, budget = EmptyShop(instance, pins), _MOST_STEPS_TO_ADD_UP
    for step in pins:
        run, arcs = planner.runs[step], shop.precedence.into(step)
        times, needed_at = shop.times[step][run.machine], planner.needed_at(run)
        if times.ready > needed_at or times.end > run.end:
            ends = {
                at: min(each.end for each in shop.times[at].values())
                for at in shop.precedence.sources(step)
            }
            last = step_name(instance, max(ends, key=ends.__getitem__))
            soonest = max(times.start, times.ready + run.start - needed_at)
            if soonest <= run.start:  # Only the last transfer batch is late.
                soonest = run.start + times.end - run.end
            until = f"until {clock.describe(soonest)}" if times.end < FOREVER else "at all"
            yield step, f"{last} must precede it, so even in an empty shop it cannot start {until}"
        elif budget > 0 and all(arc.transfer_share >= 1 for arc in arcs):
            before = shop.precedence.with_ancestors([step])[:-1]
            budget -= len(before)
            if any(planner.operation(each).transfer_share < 1 for each in before):
                continue
            end, machine = shop.queue_end(before)
            if end > needed_at:
                name, until = instance.machines[machine].id, clock.describe(end)
                yield (
                    step,
                    f"its predecessors alone keep machine '{name}' busy until {until}",
                )

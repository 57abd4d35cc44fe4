"""Escorts: unpinned work without which a pin cannot hold, and which is then settled with it.

In a plan that is pinned in part, a pin may have followed its own family with no setup, and have no
time or no setter for one. It needs a lead-in, with all that precedes that. Or a limited wait ties
unpinned work to it, a lead-out, for which the other pins must leave someone free.
"""

from dataclasses import replace

from shoploom.domain.model import (
    Instance,
    Pin,
    Placement,
    Rows,
    Step,
    all_steps,
    operation_at,
    option_of,
)
from shoploom.domain.ticks import FOREVER
from shoploom.solver.constraints.calendars import setup_start_for
from shoploom.solver.constraints.links import lag_of
from shoploom.solver.constraints.pins import in_front_of, next_reservation
from shoploom.solver.feasibility.blocks import Blocks, with_all_tied
from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.timing.trial import Trial, trials, until_sound

_MOST_CANDIDATES = 40
_MOST_ROUNDS = 4


def with_lead_ins(
    instance: Instance, pinned: Rows, setups: dict[Step, int]
) -> tuple[dict[Step, Placement], set[Step]]:
    """`setups` has the short setup that each of these pins counts on. Some may find none."""
    if not setups:
        return dict(pinned), set()
    candidates = {pin: _candidates(instance, pinned[pin], setup) for pin, setup in setups.items()}
    steps = with_all_tied(instance, (step for each in candidates.values() for step, _ in each))
    return until_sound(
        trials(instance, pinned, steps | pinned.keys()),
        lambda trial: _LeadIns(trial, candidates).run(),
        lambda result: not result[1],
    )


def _candidates(instance: Instance, pin: Placement, setup: int) -> list[tuple[Step, int]]:
    """Operations, each with an option. An earlier plan knows best; else few predecessors help."""
    rule = instance.machines[pin.machine].setup
    family = option_of(operation_at(instance, pin), pin).family
    found = []
    for step in all_steps(instance):
        operation, job = operation_at(instance, step), instance.jobs[step[0]]
        if operation.pin or operation.fixed or job.release >= pin.start:
            continue
        was = operation.previous
        distance = pin.start - was.start if was and was.machine == pin.machine else 0
        for position, option in enumerate(operation.options):
            is_there = option.machine == pin.machine and option.work
            if is_there and rule.time(option.family, family) == setup:
                rank = distance if distance > 0 else FOREVER, step[1] + len(job.after), option.work
                found.append((rank, step, position))
    return [(step, position) for _, step, position in sorted(found)[:_MOST_CANDIDATES]]


class _LeadIns:
    def __init__(self, trial: Trial, candidates: dict[Step, list[tuple[Step, int]]]) -> None:
        self._trial, self._candidates = trial, candidates
        self._blocks, self._pinned = Blocks(trial), trial.compiled.settled.pinned
        trial.status.fills_gaps = trial.status.hands_over = True

    def run(self) -> tuple[dict[Step, Placement], set[Step]]:
        """Those that find none go first in the next round."""
        order = sorted(self._candidates, key=lambda pin: self._pinned[pin].start)
        for _ in range(_MOST_ROUNDS):
            self._blocks.undo(0)
            failed = [pin for pin in order if not self._lead_in(pin)]
            if not failed or failed == order[: len(failed)]:
                break
            order = failed + [pin for pin in order if pin not in failed]
        return {row[:2]: row for row in self._trial.placements()}, set(failed)

    def _lead_in(self, pin: Step) -> bool:
        trial, blocks, row = self._trial, self._blocks, self._pinned[pin]
        data = trial.data
        number = next_reservation(data, trial.timing, data.machines[row.machine], row.start)
        is_first = number == data.machines[row.machine].first_reservation
        free_at = 0 if is_first else data.reservations[number - 1].end

        def is_led_in() -> bool:
            return in_front_of(data, trial.timing, row.machine, number)[1] > max(
                free_at, data.machines[row.machine].free_at
            )

        for step, position in self._candidates[pin]:
            if is_led_in():
                return True
            op, mark = trial.compiled.op_at[step], blocks.mark()
            if trial.slots[op].is_placed:
                continue
            option, block = data.ops[op].first_option + position, blocks.block_of[op]
            earlier = [
                at for at in blocks.with_ancestors(block)[:-1] if not trial.slots[at[0]].is_placed
            ]
            work = data.options[option].work
            latest = setup_start_for(data, data.machines[row.machine], row.setup_start, work)
            if all(map(blocks.place_soonest, earlier)):
                # The later it runs, the more of the time before it is left to other families.
                for delay in (latest, free_at):
                    trial.slots[op].delay_until, before = max(delay, 0), blocks.mark()
                    options = [option if at == op else NONE for at in block]
                    if blocks.place(block, options) and is_led_in() and self._keeps_pins(mark):
                        return True
                    blocks.undo(before)
            trial.slots[op].delay_until = 0
            blocks.undo(mark)
        return is_led_in()

    def _keeps_pins(self, mark: int) -> bool:
        """Whether all that was placed since comes in time for the pins that wait for it."""
        trial, data = self._trial, self._trial.data
        for op in trial.timing.placed[mark : self._blocks.mark()]:
            for at in data.out_arcs[data.ops[op].first_out : data.ops[op].end_out]:
                arc = data.arcs[at]
                row = self._pinned.get(trial.steps[arc.target])
                if row and not trial.slots[arc.target].is_placed:
                    is_ahead = data.machines[row.machine].anticipatory
                    arrival = trial.slots[op].end + lag_of(data, trial.timing, arc, row.machine)
                    if arrival > (row.start if is_ahead else row.setup_start):
                        return False
        return True


def lead_outs(instance: Instance, pinned: Rows) -> dict[Step, Pin]:
    """Where tied work would follow its pin, if only other pins' people keep it from that."""
    tied = [
        (job, step + 1)
        for (job, step), row in pinned.items()
        if operation_at(instance, row).max_wait_after < FOREVER and (job, step + 1) not in pinned
    ]
    tied = [step for step in tied if not operation_at(instance, step).pin]
    if not (tied and instance.resources):
        return {}
    steps = with_all_tied(instance, tied)
    unstaffed = {step: row._replace(holds=()) for step, row in pinned.items()}
    shops = [Blocks(next(trials(instance, rows, steps))) for rows in (pinned, unstaffed)]
    found: dict[Step, Pin] = {}
    for op in (shops[0].trial.compiled.op_at.get(step) for step in tied):
        if op is None or shops[0].waits_for[block := shops[0].block_of[op]]:
            continue
        for blocks in shops:
            blocks.undo(0)
        if not shops[0].place_soonest(block) and shops[1].place_soonest(block):
            slots, steps_of = shops[1].trial.slots, shops[1].trial.steps
            found |= {steps_of[at]: Pin(slots[at].site, slots[at].start) for at in block}
    return found


def with_pins(instance: Instance, pins: dict[Step, Pin]) -> Instance:
    jobs = list(instance.jobs)
    for (index, step), pin in pins.items():
        job = jobs[index] = replace(jobs[index], operations=list(jobs[index].operations))
        job.operations[step] = replace(job.operations[step], pin=pin)
    return replace(instance, jobs=jobs)

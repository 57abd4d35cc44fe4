"""Finds room for work that cannot be put off for ever, or whose waits need careful choices.

All other work fits however late it comes, so a plan that begins with this order is complete.
"""

from collections.abc import Collection, Iterable, Iterator

from shoploom.domain.model import (
    Instance,
    Job,
    Option,
    Phase,
    Rows,
    Step,
    all_steps,
    material_shortages,
    operation_at,
)
from shoploom.domain.naming import demand_name, operation_fault
from shoploom.domain.outlook import MOST_NAMED, Outlook
from shoploom.domain.ticks import FOREVER
from shoploom.schemas.errors import InvalidInput
from shoploom.solver.constraints.pins import Settled
from shoploom.solver.feasibility.blocks import chain_around, with_all_tied
from shoploom.solver.feasibility.room_search import LatePins, RoomSearch
from shoploom.solver.timing.compiler import Entry
from shoploom.solver.timing.trial import trials, until_sound

_MOST_STEPS_OF_A_SMALL_SHOP = 12


class NoRoom(InvalidInput):
    """No order was found in which this operation is done in time."""

    def __init__(self, instance: Instance, step: Step, reason: str, field: str = "") -> None:
        self.job, self.operation = step
        self.reason = reason
        super().__init__([operation_fault(instance, step, f"{reason}.", field)])


def safe_start(instance: Instance, pinned: Rows, *, may_exceed_waits: bool = False) -> list[Entry]:
    """The bound work and all that must precede it. Raises NoRoom if no order is found.

    The steps of a max-wait chain come together. A pin is listed only if it may be released.
    """
    bound = list(bound_steps(instance, with_waits=not may_exceed_waits))
    if not bound:
        return []

    def searched(steps: Collection[Step], late_pins: LatePins = "none") -> RoomSearch:
        return until_sound(
            trials(instance, pinned, steps),
            lambda trial: RoomSearch(trial, bound, may_exceed_waits, late_pins),
            lambda search: search.order is not None,
        )

    steps = with_all_tied(instance, bound)
    first = search = searched(steps)
    if not may_exceed_waits and (step := _pinned_too_far_apart(instance, first.settled, steps)):
        raise NoRoom(instance, *_why_no_room(instance, step))
    if search.order is None and not first.settled.awaited.isdisjoint(steps):
        # A pin whose predecessors are crowded out starts late, and the rest may still fit.
        search = searched(steps, "missed")
        search = searched(steps, "all") if search.order is None else search
    if search.order is None and any(machine.setup.has_times for machine in instance.machines):
        # Work that is not bound may leave a machine set up so that bound work fits behind it.
        every = [step for step in all_steps(instance) if not operation_at(instance, step).fixed]
        if len(bound) < len(every) <= _MOST_STEPS_OF_A_SMALL_SHOP:
            search = searched(every)
    if search.order is not None:
        return search.order
    if stuck := first.stuck():
        raise NoRoom(instance, *_why_no_room(instance, stuck))
    reason = (
        "other work would have to run between operations that `max_wait_after` ties "
        "together, since it both follows one of them and precedes another. Tied operations "
        "are planned as a whole. Either make that work a step of this routing, between them "
        "and with its own `max_wait_after`, or remove one of its `after` links, or remove "
        "this limit"
    )
    raise NoRoom(instance, first.woven(), reason, "/max_wait_after")


def bound_steps(instance: Instance, *, with_waits: bool = True) -> Iterator[Step]:
    """Pins are among them, as one that is released has to find another place."""
    outlook, short = Outlook(instance), material_shortages(instance)
    chains = _Chains(instance, outlook)
    for index, job in enumerate(instance.jobs):
        for step, operation in enumerate(job.operations):
            if operation.fixed:
                continue
            is_lasting = outlook.is_safe(operation) or any(
                outlook.is_lasting(operation, each) for each in operation.allowed_options()
            )
            is_short = short and any(material in short for material, _ in operation.consumes)
            is_tied = with_waits and operation.max_wait_after < FOREVER
            if not is_lasting or is_short or (is_tied and chains.is_delicate(job, step)):
                yield index, step


class _Chains:
    def __init__(self, instance: Instance, outlook: Outlook) -> None:
        self.outlook = outlook
        self.rules = [machine.setup for machine in instance.machines]
        self.own_demands = [machine.demands for machine in instance.machines]
        self.longest_trip = instance.transport.longest

    def is_delicate(self, job: Job, step: int) -> bool:
        """At a chain's first unfixed step: whether its waits depend on options or on the time."""
        before = job.operations[step - 1]
        if step and before.max_wait_after < FOREVER and not before.fixed:
            return False
        chain = [job.operations[each] for each in chain_around(job, step)]
        if any(each.wait_after + self.longest_trip > each.max_wait_after for each in chain):
            return True
        if any(each.pin for each in chain) or any(each.after for each in chain[1:]):
            return True
        visited: set[int] = set()
        for operation in chain:
            if not all(self._is_plain(option, visited) for option in operation.options):
                return True
            visited.update(option.machine for option in operation.options)
        return False

    def _is_plain(self, option: Option, visited: set[int]) -> bool:
        """It has no hours, and a setup that it may need can be made before the wait begins."""
        if self.outlook.hours(option, Phase.RUN).stretch < FOREVER:
            return False
        rule = self.rules[option.machine]
        if not rule.has_times:
            return True
        if option.demands or self.own_demands[option.machine]:
            return False
        return not visited or (rule.anticipatory and option.machine not in visited)


def _pinned_too_far_apart(
    instance: Instance, settled: Settled, steps: Iterable[Step]
) -> Step | None:
    for job, step in sorted(steps):
        row, following = settled.rows.get((job, step)), settled.rows.get((job, step + 1))
        if row and following and following.start - row.end > settled.operation(row).max_wait_after:
            return job, step
    return None


def _why_no_room(instance: Instance, stuck: Step) -> tuple[Step, str, str]:
    """A step, the reason, and the field that it is about."""
    short = material_shortages(instance)
    chain = ((stuck[0], at) for at in chain_around(instance.jobs[stuck[0]], stuck[1]))
    block = [step for step in chain if not operation_at(instance, step).fixed]
    operations = [operation_at(instance, step) for step in block]
    for step, operation in zip(block, operations, strict=True):
        for material in (material for material, _ in operation.consumes if material in short):
            return step, f"there is not enough of material '{instance.materials[material].id}'", ""
    options = [option for operation in operations for option in operation.options]
    machines = _listed([f"'{instance.machines[option.machine].id}'" for option in options])
    demands = [
        each for at in options for each in instance.machines[at.machine].demands + at.demands
    ]
    needs = _listed([demand_name(demand, instance.resources) for demand in demands])
    means = f"its machines ({machines})" + (f" or what it needs ({needs})" if needs else "")
    if len(block) > 1:
        reason = (
            f"no order and options were found that keep its `max_wait_after`: from here to "
            f"operation '{operations[-1].id}', the working hours, setups, transport and pins of "
            f"{means} force a longer wait, or leave no time at all"
        )
        return block[0], reason, "/max_wait_after"
    outlook = Outlook(instance)
    if all(
        outlook.hours(at, Phase.RUN).stretch > outlook.hours(at, Phase.SETUP).stretch == 0
        for at in options
    ):
        reason = f"there is never enough of what its setup needs ({needs}) on {machines}"
        return block[0], reason, ""
    reason = (
        f"{means} are out for good, or have no stretch long enough left, before it can be done; "
        "no order was found that fits it in with the work that precedes it and the work that "
        "competes for that time"
    )
    return block[0], reason, ""


def _listed(names: list[str]) -> str:
    return ", ".join(list(dict.fromkeys(names))[:MOST_NAMED])

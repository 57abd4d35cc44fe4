"""The small rules, shared by everything in plain Python that reasons about a plan."""

from graphlib import TopologicalSorter

from shoploom.domain.model import (
    NO_FAMILY,
    Instance,
    Operation,
    Option,
    Placement,
    SetupRule,
    Transport,
)


def setup_time(rule: SetupRule, previous: int, family: int) -> int:
    if family == NO_FAMILY:
        return 0
    listed = rule.between.get((previous, family))
    if listed is not None:
        return listed
    return 0 if previous == family else rule.to_family.get(family, rule.default)


def has_setups(rule: SetupRule) -> bool:
    return bool(rule.default or rule.between or rule.to_family)


def transport_time(transport: Transport, origin: int | None, destination: int) -> int:
    if origin is None or origin == destination:
        return 0
    return transport.between.get((origin, destination), transport.default)


def allowed_options(operation: Operation) -> list[Option]:
    """A pin keeps its machine, even where it is released."""
    if pin := operation.pin:
        return [option for option in operation.options if option.machine == pin.machine]
    return operation.options


def family_of(operation: Operation, run: Placement) -> int:
    """Reported work may have run on a machine that is not among its options."""
    if run.option >= 0:
        return operation.options[run.option].family
    on_machine = (option for option in operation.options if option.machine == run.machine)
    return next(on_machine, operation.options[0]).family


def jobs_in_order(instance: Instance) -> list[int]:
    """Every job, each later than those in its `after`."""
    if not any(job.after for job in instance.jobs):
        return list(range(len(instance.jobs)))
    waits_for = {index: job.after for index, job in enumerate(instance.jobs)}
    return list(TopologicalSorter(waits_for).static_order())

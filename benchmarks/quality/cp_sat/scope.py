"""What the CP-SAT model cannot say exactly. Such shops are left out, not approximated."""

from collections.abc import Iterator

from shoploom.domain.model import NO_FAMILY, Instance, Operation, Phase
from shoploom.domain.ticks import FOREVER, TICKS_PER_UNIT

_METRICS = {"makespan", "mean_tardiness", "weighted_tardiness", "weighted_earliness"}


def whole(ticks: int) -> int:
    units, rest = divmod(ticks, TICKS_PER_UNIT)
    if rest:
        raise ValueError("The CP-SAT model needs whole numbers.")
    return units


def unmodelled(instance: Instance, weights: dict[str, float]) -> Iterator[str]:
    if any(machine.batch_capacity for machine in instance.machines):
        yield "ovens"
    far = 10**6 * TICKS_PER_UNIT
    if any(machine.timeline.stretches(far)[-1][1] < FOREVER for machine in instance.machines):
        yield "shifts"
    for resource in instance.resources:
        has_breaks = resource.timeline and resource.timeline.stretches(far) != [(0, FOREVER)]
        if resource.is_person or resource.outages or has_breaks:
            yield "resources that come and go"
    if instance.transport.default or instance.transport.between:
        yield "transport"
    if instance.materials:
        yield "material"
    yield from (f"`{metric}`" for metric in weights if metric not in _METRICS)
    for job in instance.jobs:
        if job.deadline is not None:
            yield "deadlines"
        for operation in job.operations:
            if job.is_open and operation.wait_after:
                yield "waits in open routings"
            yield from _of_operation(instance, operation)


def _of_operation(instance: Instance, operation: Operation) -> Iterator[str]:
    if operation.transfer_share < 1:
        yield "overlap"
    for option in operation.options:
        rule = instance.machines[option.machine].setup
        if any(len(demand.members) > 1 for demand in option.demands):
            yield "groups of resources"
        if rule.has_times:
            if not rule.anticipatory:
                yield "setups that wait for the job"
            if option.family == NO_FAMILY:
                yield "work without a family between setups"
            if any(demand.during & Phase.SETUP for demand in option.demands):
                yield "resources held during setups"

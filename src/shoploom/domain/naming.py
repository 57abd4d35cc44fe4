"""How messages name the parts of an instance."""

from shoploom.domain.clock import to_units
from shoploom.domain.model import Demand, Instance, Machine, Operation, Resource, Step
from shoploom.schemas.errors import Fault


def step_name(instance: Instance, step: Step) -> str:
    job = instance.jobs[step[0]]
    return f"job '{job.id}', operation '{job.operations[step[1]].id}'"


def demand_name(demand: Demand, resources: list[Resource]) -> str:
    if demand.group is None:
        return f"resource '{resources[demand.members[0]].id}'"
    return f"group '{demand.group}'"


def operation_fault(instance: Instance, step: Step, text: str, field: str = "") -> Fault:
    message = f"J{step_name(instance, step)[1:]}: {text}"
    return Fault(f"/jobs/{step[0]}/operations/{step[1]}{field}", message)


def why_unbroken(machine: Machine, operation: Operation) -> str:
    """For work of which some must be done without a pause."""
    if operation.pausable:
        return f"it may not pause within the `min_segment` of {to_units(machine.min_segment)}"
    return "it is not pausable"

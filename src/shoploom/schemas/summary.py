"""What validation says about a problem that it accepts."""

from shoploom.domain.clock import to_units
from shoploom.domain.model import Instance
from shoploom.schemas.answer import Answer
from shoploom.schemas.request import SolveRequest


class Summary(Answer):
    name: str | None
    jobs: int
    operations: int
    machines: int
    options: int
    """With work centres expanded."""
    families: int
    resources: int
    time_unit: str
    total_work: float
    """Processing time, with each operation on its fastest machine."""
    objective: dict[str, float]
    """The weight of each metric, with the default applied."""
    features: list[str]
    """The parts of the problem format that are in use."""


def summarize(request: SolveRequest, instance: Instance) -> Summary:
    operations = [operation for job in instance.jobs for operation in job.operations]
    return Summary(
        name=request.problem.name,
        jobs=len(instance.jobs),
        operations=len(operations),
        machines=len(instance.machines),
        options=sum(len(operation.options) for operation in operations),
        families=len(instance.families),
        resources=len(instance.resources),
        time_unit=request.problem.time_unit,
        total_work=to_units(sum(min(way.work for way in step.options) for step in operations)),
        objective=request.weights(),
        features=_features(request, instance),
    )


def _features(request: SolveRequest, instance: Instance) -> list[str]:
    machines, jobs = request.problem.machines, instance.jobs
    operations = [operation for job in jobs for operation in job.operations]
    rules = [machine.setup for machine in instance.machines]
    in_use = {
        "machine_choice": any(len(operation.options) > 1 for operation in operations),
        "open_routing": any(job.is_open for job in jobs),
        "releases": any(job.release for job in jobs),
        "due_dates": any(job.due is not None for job in jobs),
        "setups": any(rule.default or rule.between or rule.to_family for rule in rules),
        "transport": bool(instance.transport.default or instance.transport.between),
        "waits": any(operation.wait_after for operation in operations),
        "costs": any(option.cost for operation in operations for option in operation.options),
        "calendars": any(machine.calendar for machine in machines),
        "downtime": any(machine.downtime for machine in machines),
        "resources": any(operation.needs for operation in operations),
        "assemblies": any(job.after for job in jobs),
        "pins": any(operation.pin for operation in operations),
    }
    return [feature for feature, is_used in in_use.items() if is_used]

"""The size of an accepted problem, and the features that it uses."""

from shoploom.domain.clock import to_units
from shoploom.domain.features import first_uses
from shoploom.domain.model import Instance
from shoploom.schemas.features import FEATURES
from shoploom.schemas.request import SolveRequest
from shoploom.schemas.summary import Summary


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
        materials=len(instance.materials),
        time_unit=request.problem.time_unit,
        total_work=to_units(sum(min(way.work for way in step.options) for step in operations)),
        objective=request.weights(),
        features=list(first_uses(instance, FEATURES)),
    )

"""From a Problem, whose ids and times have been validated, to an Instance."""

from shoploom.domain.model import Instance
from shoploom.domain.resolve.jobs import JobResolver
from shoploom.domain.resolve.plant import PlantResolver
from shoploom.domain.resolve.rows import resolve_rows
from shoploom.gc_tuning import collector_paused
from shoploom.schemas.problem import Problem

__all__ = ["resolve", "resolve_rows"]


@collector_paused()
def resolve(problem: Problem) -> Instance:
    """Machines, jobs, operations, resources and materials keep their positions."""
    plant = PlantResolver(problem)
    jobs = JobResolver(problem, plant)
    return Instance(
        machines=plant.machines,
        jobs=[jobs.job(job) for job in problem.jobs],
        resources=plant.resources,
        transport=plant.transport(),
        families=list(plant.families),
        materials=[plant.material(material) for material in problem.materials],
    )

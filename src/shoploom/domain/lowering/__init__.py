"""What users write becomes a small core: options, arcs, windows and stocks, by index and in ticks.

Work centres, quantities, cycles, families and needs end here, and reach no kernel. The problem's
ids and times have been validated.
"""

from shoploom.domain.lowering.jobs import JobLowering
from shoploom.domain.lowering.plant import PlantLowering
from shoploom.domain.lowering.rows import lower_rows
from shoploom.domain.model import Instance
from shoploom.gc_tuning import collector_paused
from shoploom.schemas.problem import Problem

__all__ = ["lower", "lower_rows"]


@collector_paused()
def lower(problem: Problem) -> Instance:
    """Machines, jobs, operations, resources and materials keep their positions."""
    plant = PlantLowering(problem)
    jobs = JobLowering(problem, plant)
    return Instance(
        machines=plant.machines,
        jobs=[jobs.job(job) for job in problem.jobs],
        resources=plant.resources,
        transport=plant.transport(),
        families=list(plant.families),
        materials=[plant.material(material) for material in problem.materials],
    )

"""What is asked of the solver is within the limits, and something that its algorithm can do."""

from collections.abc import Iterator

from pydantic import BaseModel

from shoploom.domain.features import IN_WORDS, first_uses
from shoploom.domain.model import Instance
from shoploom.domain.validation.references import repeats
from shoploom.domain.validation.sizes import over_limit
from shoploom.schemas.algorithms import algorithms
from shoploom.schemas.errors import Fault, InvalidInput, pointer_to, suggestion
from shoploom.schemas.features import FEATURES
from shoploom.schemas.limits import Limits
from shoploom.schemas.parsing import parse
from shoploom.schemas.request import SolveRequest, SolverSettings


def algorithm_options(solver: SolverSettings) -> BaseModel:
    """The options of a known algorithm, with its defaults."""
    return parse(algorithms()[solver.algorithm].options, solver.options, at="/solver/options")


def solver_faults(solver: SolverSettings, limits: Limits) -> Iterator[Fault]:
    seconds, threads = solver.time_limit or 0, solver.threads or 0
    yield from over_limit("/solver/time_limit", "Time limit", seconds, limits.time_limit)
    yield from over_limit("/solver/threads", "Too many threads", threads, limits.threads)
    if solver.algorithm in algorithms():
        yield from _option_faults(solver, limits)
    else:
        known = sorted(algorithms())
        hint = f"{suggestion(solver.algorithm, known)} The algorithms are {', '.join(known)}."
        yield Fault("/solver/algorithm", f"There is no algorithm '{solver.algorithm}'.{hint}")


def _option_faults(solver: SolverSettings, limits: Limits) -> Iterator[Fault]:
    try:
        options = algorithm_options(solver)
    except InvalidInput as error:
        yield from error.faults
        return
    for name, given in solver.options.items():
        at, value = pointer_to("solver", "options", name), getattr(options, name, None)
        if isinstance(given, bool) and type(value) in (int, float):
            yield Fault(at, f"Option '{name}' must be a number, not true or false.")
        elif name == "population" and isinstance(value, int):
            yield from over_limit(at, "The population is too large", value, limits.population)


def goal_faults(request: SolveRequest, limits: Limits) -> Iterator[Fault]:
    for index, weights in enumerate(request.levels() if request.objective is not None else []):
        if not weights:
            at = f"/objective/{index}" if isinstance(request.objective, list) else "/objective"
            yield Fault(at, "At least one metric needs a weight above 0.")
    if request.pareto and request.objective is not None:
        yield Fault("/pareto", "`pareto` takes the place of `objective`: give only one of them.")
    for index, metric in repeats(request.pareto or []):
        yield Fault(f"/pareto/{index}", f"The metric '{metric}' is listed twice.")
    if request.uncertainty:
        samples = request.uncertainty.samples
        yield from over_limit("/uncertainty/samples", "Too many samples", samples, limits.samples)
    if request.solver.algorithm in algorithms():
        yield from _capability_faults(request, request.solver.algorithm)


def _capability_faults(request: SolveRequest, name: str) -> Iterator[Fault]:
    known = algorithms()
    if request.pareto and known[name].fronts == "never":
        able = " or ".join(other for other in known if known[other].fronts != "never")
        yield Fault("/pareto", f"Algorithm '{name}' finds no `pareto` front; use {able}.")
    if request.objective is not None and not request.pareto and known[name].fronts == "always":
        message = f"Algorithm '{name}' finds a front: give `pareto` in place of `objective`."
        yield Fault("/objective", message)
    if not (request.uncertainty and request.uncertainty.optimize):
        return
    if request.pareto:
        message = "`optimize` needs one objective, and cannot be combined with `pareto`."
        yield Fault("/uncertainty/optimize", message)
    elif not known[name].optimizes_risk:
        able = " or ".join(other for other in known if known[other].optimizes_risk)
        message = f"Algorithm '{name}' cannot optimize under `uncertainty`; use {able}."
        yield Fault("/uncertainty/optimize", message)


def refusal_faults(solver: SolverSettings, instance: Instance) -> Iterator[Fault]:
    name = solver.algorithm
    supported = algorithms()[name].supports if name in algorithms() else FEATURES
    lacking = [feature for feature in FEATURES if feature not in supported]
    for feature, user in first_uses(instance, lacking).items():
        message = (
            f"Algorithm '{name}' cannot take {IN_WORDS.get(feature, feature)}, which {user} has. "
            f"For `{feature}`, use 'auto' or 'dispatch'."
        )
        yield Fault("/solver/algorithm", message)


def start_from_faults(solver: SolverSettings, instance: Instance) -> Iterator[Fault]:
    """The rows may be incomplete or out of date, but each must be of this problem."""
    rows = solver.start_from or []
    if not rows:
        return
    machines = {machine.id for machine in instance.machines}
    operations = {job.id: {step.id for step in job.operations} for job in instance.jobs}
    for index, row in enumerate(rows):
        at = f"/solver/start_from/{index}"
        if row.job not in operations:
            yield Fault(f"{at}/job", f"There is no job '{row.job}'.")
        elif row.operation not in operations[row.job]:
            yield Fault(f"{at}/operation", f"Job '{row.job}' has no operation '{row.operation}'.")
        if row.machine not in machines:
            yield Fault(f"{at}/machine", f"There is no machine '{row.machine}'.")
    for index, (job, operation) in repeats([(row.job, row.operation) for row in rows]):
        message = f"Job '{job}', operation '{operation}' has a duplicate row."
        yield Fault(f"/solver/start_from/{index}", message)

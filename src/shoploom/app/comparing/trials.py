"""What is to be run, and what came of each run."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from shoploom.schemas.algorithms import algorithms
from shoploom.schemas.errors import Fault, InvalidInput
from shoploom.schemas.request import SolveRequest
from shoploom.solver.accepting import validate_request
from shoploom.solver.contract import Monitor, Result

Curve = list[tuple[float, float]]
"""Seconds, and the best objective from then on."""


@dataclass(frozen=True)
class Method:
    name: str
    algorithm: str
    options: Mapping[str, Any]


@dataclass(frozen=True)
class Trial:
    """One method on one shop."""

    shop: str
    method: str
    request: SolveRequest
    weights: Mapping[str, float]


@dataclass(frozen=True)
class Run:
    shop: str
    method: str
    seed: int
    objective: float
    seconds: float
    iterations: int
    stop_reason: str
    metrics: Mapping[str, float]
    curve: Curve


def prepare(shop: str, request: SolveRequest, method: Method, budget: Mapping[str, Any]) -> Trial:
    """Only the request's problem and objective count. Raises InvalidInput."""
    weights = request.weights()
    goal: dict[str, Any] = {"objective": weights}
    algorithm = algorithms().get(method.algorithm)
    if algorithm and algorithm.fronts == "always":
        axes = list(dict.fromkeys([*weights, *algorithm.default_front]))
        goal = {"pareto": axes[: min(3, max(2, len(weights)))]}
    solver = {"algorithm": method.algorithm, "options": dict(method.options), **budget}
    problem = request.problem.model_dump(mode="json", by_alias=True, exclude_unset=True)
    try:
        accepted = validate_request({"problem": problem, "solver": solver, **goal})
    except InvalidInput as error:
        faults = (Fault(f.pointer, f"{method.name} on {shop}: {f.message}") for f in error.faults)
        raise InvalidInput(faults) from None
    return Trial(shop, method.name, accepted.request, weights)


@dataclass
class Recorder(Monitor):
    on_progress: Callable[[float], None] = lambda fraction: None
    is_interrupted: Callable[[], bool] = lambda: False
    curve: Curve = field(default_factory=list)

    def should_stop(self) -> bool:
        return self.is_interrupted()

    def progress(self, fraction: float, elapsed: float, objective: float) -> None:
        if not self.curve or objective < self.curve[-1][1]:
            self.curve.append((elapsed, objective))
        self.on_progress(fraction)


def rehearse(trial: Trial) -> None:
    """Load a method's code, so that its first run has as much time to search as the rest."""
    _solve(trial, Monitor(), time_limit=0.001, iterations=None)


def _solve(trial: Trial, monitor: Monitor, **settings: Any) -> Result:
    from shoploom.solver.solve import solve

    solver = trial.request.solver.model_copy(update=settings)
    return solve(trial.request.model_copy(update={"solver": solver}), monitor)


def run(trial: Trial, seed: int, recorder: Recorder) -> Run:
    """A method that gives a front is judged by its best point."""
    result = _solve(trial, recorder, seed=seed)

    def value(metrics: Mapping[str, float]) -> float:
        return sum(weight * metrics[name] for name, weight in trial.weights.items())

    best = result.best
    metrics = min((point["metrics"] for point in best.front or [best.schedule]), key=value)
    # While a front is sought, progress is told in its first metric alone.
    is_comparable = trial.request.weights() == trial.weights
    curve = [*(recorder.curve if is_comparable else ()), (best.elapsed, value(metrics))]
    facts = best.elapsed, result.iterations, result.stop_reason
    return Run(trial.shop, trial.method, seed, value(metrics), *facts, metrics, curve)

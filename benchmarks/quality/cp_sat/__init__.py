"""OR-Tools CP-SAT on a direct model of the shop. Its schedules pass our checker too."""

from ortools.sat.python import cp_model

from benchmarks.quality.cp_sat.model import ShopModel
from benchmarks.quality.cp_sat.scope import unmodelled
from benchmarks.quality.cp_sat.solution import add_hint, placements
from benchmarks.quality.record import Run, checked_run
from benchmarks.quality.suites import Case
from shoploom.checker import check
from shoploom.solver.accepting import validate_request
from shoploom.solver.report import build_schedule
from shoploom.solver.solve import solve as solve_here

WORKERS = 8
"""The fewest with which it runs its whole portfolio, neighbourhood searches included."""


def solve(case: Case, seconds: float, seed: int) -> Run:
    """Building the model is not counted, nor is the schedule of `dispatch` that it starts from.

    Without that start, it may need all of its time to find a first schedule for a shop with setups.
    """
    request = {"problem": case.problem(), "objective": case.weights}
    accepted = validate_request(request | {"solver": {"algorithm": "dispatch", "seed": seed}})
    problem, instance = accepted.problem, accepted.instance
    if feature := next(unmodelled(instance, case.weights), None):
        return Run(unmodelled=feature)
    shop, solver = ShopModel(instance, case.weights), cp_model.CpSolver()
    add_hint(shop, solve_here(accepted.request).best.schedule["operations"])
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers, solver.parameters.random_seed = WORKERS, seed
    # Probing the circuits of setups can take much of a short time limit, before any search.
    solver.parameters.cp_model_probing_level = 0
    status = solver.solve(shop.model)
    if status == cp_model.UNKNOWN:
        return Run()
    assert status in (cp_model.OPTIMAL, cp_model.FEASIBLE), solver.status_name(status)
    weights = accepted.request.weights()
    schedule = build_schedule(problem, instance, placements(shop, solver), weights, None)
    report = check(problem, schedule["operations"])
    assert report.valid, report.violations
    return checked_run(case, dict(report.metrics), lower_bound=solver.best_objective_bound)

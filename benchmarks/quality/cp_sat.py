"""OR-Tools CP-SAT on the benchmark shops, as a direct model and through PyJobShop.

Both models cover what those shops use: whole-number times, alternative machines, open routings,
releases and anticipatory setups.
"""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise, permutations
from typing import Any

import pyjobshop
from ortools.sat.python import cp_model
from pyjobshop.solvers.ortools import CPModel

from benchmarks.quality.runs import Run
from benchmarks.quality.suites import Case
from shoploom.domain.model import Instance, Job, Machine, Operation
from shoploom.domain.rules import setup_time
from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.domain.validation import validate_problem


def solve(case: Case, model: str, workers: int, seconds: float) -> Run:
    """Building the model is not counted."""
    instance = validate_problem(case.problem()).instance
    trace = _Trace(len(instance.jobs) if case.objective == "mean_tardiness" else 1)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    solver.solve(MODELS[model](instance, case.objective), trace)
    return Run(trace.curve, solver.wall_time, solver.best_objective_bound / trace.divisor)


class _Trace(cp_model.CpSolverSolutionCallback):
    def __init__(self, divisor: int) -> None:
        super().__init__()
        self.divisor, self.curve = divisor, []

    def on_solution_callback(self) -> None:
        self.curve.append((self.wall_time, self.objective_value / self.divisor))


def _whole(ticks: int) -> int:
    units, rest = divmod(ticks, TICKS_PER_UNIT)
    assert rest == 0, "CP-SAT needs whole numbers"
    return units


def _weight(job: Job, objective: str) -> int:
    return round(job.weight) if objective == "weighted_tardiness" else 1


def _has_setups(machine: Machine) -> bool:
    rules = machine.setup
    return bool(rules.default or rules.to_family or rules.between)


def _setup(machine: Machine, before: int, after: int) -> int:
    return _whole(setup_time(machine.setup, before, after))


def direct(instance: Instance, objective: str) -> cp_model.CpModel:
    model, lanes, ends = cp_model.CpModel(), defaultdict(list), []
    steps = [step for job in instance.jobs for step in job.operations]
    horizon = _whole(max(job.release for job in instance.jobs))
    horizon += sum(2 * max(_whole(option.work) for option in step.options) for step in steps)
    for job in instance.jobs:
        route = [_add_operation(model, lanes, job, step, horizon) for step in job.operations]
        if job.is_open:
            model.add_no_overlap(route)
        else:
            for before, after in pairwise(route):
                model.add(before.end_expr() <= after.start_expr())
        ends.append([each.end_expr() for each in (route if job.is_open else route[-1:])])
    for machine, lane in lanes.items():
        model.add_no_overlap([interval for interval, _, _ in lane])
        if _has_setups(instance.machines[machine]):
            _add_setups(model, instance.machines[machine], lane)

    def latest(values: list[Any]) -> cp_model.IntVar:
        result = model.new_int_var(0, horizon, "")
        model.add_max_equality(result, values)
        return result

    if objective == "makespan":
        model.minimize(latest([end for own in ends for end in own]))
    else:
        model.minimize(
            sum(
                _weight(job, objective) * latest([0, *(end - _whole(job.due) for end in own)])
                for job, own in zip(instance.jobs, ends, strict=True)
            )
        )
    return model


def _add_operation(
    model: cp_model.CpModel, lanes: dict[int, list[Any]], job: Job, step: Operation, horizon: int
) -> cp_model.IntervalVar:
    lengths = [_whole(option.work) for option in step.options]
    start = model.new_int_var(_whole(job.release), horizon, "")
    if len(lengths) == 1:
        interval = model.new_fixed_size_interval_var(start, lengths[0], "")
        lanes[step.options[0].machine].append((interval, True, step.options[0].family))
        return interval
    chosen = [model.new_bool_var("") for _ in lengths]
    model.add_exactly_one(chosen)
    length = model.new_int_var_from_domain(cp_model.Domain.from_values(lengths), "")
    for option, own, is_chosen in zip(step.options, lengths, chosen, strict=True):
        model.add(length == own).only_enforce_if(is_chosen)
        interval = model.new_optional_fixed_size_interval_var(start, own, is_chosen, "")
        lanes[option.machine].append((interval, is_chosen, option.family))
    return model.new_interval_var(start, length, model.new_int_var(0, horizon, ""), "")


def _add_setups(model: cp_model.CpModel, machine: Machine, lane: list[Any]) -> None:
    arcs = [(0, 0, model.new_bool_var(""))]
    for node, (interval, is_chosen, family) in enumerate(lane, 1):
        is_first = model.new_bool_var("")
        arcs += [(0, node, is_first), (node, 0, model.new_bool_var(""))]
        if is_chosen is not True:
            arcs.append((node, node, ~is_chosen))
        setup = _setup(machine, machine.family, family)
        model.add(interval.start_expr() >= setup).only_enforce_if(is_first)
    for (m, before), (n, after) in permutations(enumerate(lane, 1), 2):
        arcs.append((m, n, follows := model.new_bool_var("")))
        ready = before[0].end_expr() + _setup(machine, before[2], after[2])
        model.add(after[0].start_expr() >= ready).only_enforce_if(follows)
    model.add_circuit(arcs)


def through_pyjobshop(instance: Instance, objective: str) -> cp_model.CpModel:
    model, lanes = pyjobshop.Model(), defaultdict(list)
    machines = [model.add_machine() for _ in instance.machines]
    for job in instance.jobs:
        due = None if objective == "makespan" else _whole(job.due)
        order = model.add_job(_weight(job, objective), _whole(job.release), due_date=due)
        tasks = [model.add_task(order) for _ in job.operations]
        one_at_a_time = [model.add_machine()] if job.is_open else []
        for task, step in zip(tasks, job.operations, strict=True):
            for option in step.options:
                model.add_mode(
                    task, [machines[option.machine], *one_at_a_time], _whole(option.work)
                )
                lanes[option.machine].append((task, option.family))
        for before, after in pairwise([] if job.is_open else tasks):
            model.add_end_before_start(before, after)
    for index, lane in lanes.items():
        machine = instance.machines[index]
        for before, after in permutations(lane if _has_setups(machine) else [], 2):
            setup = _setup(machine, before[1], after[1])
            model.add_setup_time(machines[index], before[0], after[0], setup)
    is_makespan = objective == "makespan"
    model.set_objective(
        weight_makespan=int(is_makespan), weight_total_tardiness=int(not is_makespan)
    )
    return CPModel(model.data()).model


MODELS: dict[str, Callable[[Instance, str], cp_model.CpModel]] = {
    "direct": direct,
    "PyJobShop": through_pyjobshop,
}

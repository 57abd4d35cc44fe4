"""Our schedules as hints for CP-SAT, and its answers as placements for the checker."""

from typing import Any

from ortools.sat.python import cp_model

from benchmarks.quality.cp_sat.model import ShopModel
from benchmarks.quality.cp_sat.tasks import Window
from shoploom.domain.model import Hold, Phase, Placement
from shoploom.domain.ticks import TICKS_PER_UNIT


def add_hint(shop: ShopModel, rows: list[dict[str, Any]]) -> None:
    machines, by_id = shop.instance.machines, {(r["job"], r["operation"]): r for r in rows}
    for job, tasks in zip(shop.instance.jobs, shop.tasks, strict=True):
        for operation, task in zip(job.operations, tasks, strict=True):
            row = by_id[job.id, operation.id]
            shop.model.add_hint(task.start, round(row["start"]))
            for option, is_chosen in task.modes if len(task.modes) > 1 else ():
                mode = machines[option.machine].id, option.stated
                shop.model.add_hint(is_chosen, mode == (row["machine"], row["option"]))
    _complete_hint(shop.model)


def _complete_hint(model: cp_model.CpModel) -> None:
    """CP-SAT takes a hint as its first solution only if every variable has a value."""
    solver = cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, 10
    if solver.solve(model) == cp_model.OPTIMAL:
        model.clear_hints()
        for index, value in enumerate(solver.response_proto.solution):
            model.add_hint(model.get_int_var_from_proto_index(index), value)


def placements(shop: ShopModel, solver: cp_model.CpSolver) -> list[Placement]:
    instance, placed = shop.instance, []
    families = [machine.family for machine in instance.machines]
    starts = sorted(
        (TICKS_PER_UNIT * solver.value(task.start), job, step)
        for job, tasks in enumerate(shop.tasks)
        for step, task in enumerate(tasks)
    )
    for start, job, step in starts:
        task = shop.tasks[job][step]
        end = TICKS_PER_UNIT * solver.value(task.interval.end_expr())
        option = next(option for option, is_chosen in task.modes if solver.boolean_value(is_chosen))
        machine, setup_start, holds = option.machine, start, ()
        if option.work:
            setup = instance.machines[machine].setup.time(families[machine], option.family)
            families[machine] = option.family
            setup_start = _work_back(shop.windows[machine], start, setup)
            holds = tuple(
                Hold(demand.members[0], demand.amount, start, end, demand.group)
                for demand in option.demands
                if demand.during & Phase.RUN
            )
        position = instance.jobs[job].operations[step].options.index(option)
        placed.append(Placement(job, step, machine, setup_start, start, end, position, holds))
    return placed


def _work_back(windows: list[Window], end: int, work: int) -> int:
    """The latest time from which `work` is done by `end`."""
    for window in reversed(windows):
        opens, end = TICKS_PER_UNIT * window.start, min(end, TICKS_PER_UNIT * window.end)
        if end - work >= opens:
            break
        work -= max(end - opens, 0)
    return end - work

"""The optimum of a tiny shop, by CP-SAT. It shares nothing with the product."""

from itertools import groupby
from typing import NamedTuple

from ortools.sat.python import cp_model

from tests.oracle import machines, people, plant, routings
from tests.oracle.task import Task

# No metric of a tiny shop reaches this, so a later level can only settle ties.
_LEVEL = 10_000


class Optimum(NamedTuple):
    overrun: int
    """Time past deadlines and pins, which comes before any objective."""
    metrics: dict
    rows: list


def optimum(problem, levels, horizon):
    """Of the schedules that end by `horizon`; None if there is none. Levels are weighted sums."""
    shop = _Shop(problem, horizon)
    merit = shop.overrun
    for level in levels:
        # Means are kept whole by counting everything once for each job.
        merit = merit * _LEVEL + sum(weight * shop.scaled[name] for name, weight in level.items())
    shop.model.minimize(merit)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.max_presolve_iterations = 1
    solver.parameters.linearization_level = 0
    solver.parameters.symmetry_level = 0
    status = solver.solve(shop.model)
    if status == cp_model.INFEASIBLE:
        return None
    assert status == cp_model.OPTIMAL, solver.status_name(status)
    count = len(problem["jobs"])
    metrics = {name: solver.value(value) / count for name, value in shop.scaled.items()}
    return Optimum(solver.value(shop.overrun), metrics, [_row(t, solver.value) for t in shop.tasks])


class _Shop:
    def __init__(self, problem, horizon):
        self.model = model = cp_model.CpModel()
        self.problem, self.horizon, jobs = problem, horizon, problem["jobs"]
        by_job = {
            job["id"]: [
                Task(model, problem, job, n, horizon) for n in range(len(job["operations"]))
            ]
            for job in jobs
        }
        self.tasks = tasks = [task for own in by_job.values() for task in own]
        self.completions = {name: self.most(t.end for t in own) for name, own in by_job.items()}
        machines.form_loads(model, tasks)
        setups = [machines.sequence(model, machine, tasks) for machine in problem["machines"]]
        for task in tasks:
            people.gather_needs(problem, task, horizon)
            task.add_timing()
        people.share_resources(model, problem, tasks, horizon)
        for job in jobs:
            routings.order_job(model, problem, job, by_job, self.completions)
        for material in problem.get("materials", ()):
            routings.supply(model, material, tasks, horizon)
        past_deadlines = [self.past(job, "deadline") for job in jobs]
        self.overrun = sum(past_deadlines) + sum(map(self.pin_lateness, tasks))
        self.scaled = self.metrics(*map(sum, zip(*setups, strict=True)))

    def most(self, values):
        largest = self.model.new_int_var(0, _LEVEL, "")
        self.model.add_max_equality(largest, [0, *values])
        return largest

    def past(self, job, limit, sign=1):
        return self.most([sign * (self.completions[job["id"]] - job[limit])]) if limit in job else 0

    def pin_lateness(self, task):
        """Only a pin that waits for other work or for material can be late."""
        if not (pin := task.operation.get("pin")):
            return 0
        self.model.add_bool_or(on for m, on in task.choices() if m.machine["id"] == pin["machine"])
        self.model.add(task.start >= pin["start"])
        before = task.job["operations"][: int(task.id) - 1] if "routing" not in task.job else []
        if all("pin" in each for each in before) and not any(
            each.get("after") or each.get("consumes")
            for each in (task.job, task.operation, *before)
        ):
            self.model.add(task.start == pin["start"])
        return task.start - pin["start"]

    def metrics(self, setup_time, setup_cost):
        model, problem, jobs = self.model, self.problem, self.problem["jobs"]
        late = [self.past(job, "due") for job in jobs]
        is_late = [model.new_bool_var("") for _ in jobs]
        for flag, time in zip(is_late, late, strict=True):
            model.add(time >= 1).only_enforce_if(flag)
            model.add(time == 0).only_enforce_if(~flag)
        makespan, available = self.most(self.completions.values()), model.new_int_var(0, _LEVEL, "")
        counted = [machine for machine in problem["machines"] if not machine.get("unlimited")]
        hours = [sum(plant.is_there(problem, m, h) for m in counted) for h in range(self.horizon)]
        model.add_element(
            makespan, [sum(hours[:end]) for end in range(self.horizon + 1)], available
        )
        working = [each for task in self.tasks for each in task.working_modes()]
        busy = sum(mode.work * leads for mode, leads in working if mode.machine in counted)
        cost = sum(mode.work * mode.machine.get("cost_rate", 0) * on for mode, on in working)
        cost += sum(m.option.get("cost", 0) * on for task in self.tasks for m, on in task.choices())
        totals = {
            "makespan": makespan,
            "max_tardiness": self.most(late),
            "tardy_jobs": sum(is_late),
            "weighted_tardiness": sum(
                j.get("weight", 1) * t for j, t in zip(jobs, late, strict=True)
            ),
            "weighted_earliness": sum(
                job.get("earliness_weight", 1) * self.past(job, "due", -1) for job in jobs
            ),
            "total_setup": setup_time,
            "total_cost": cost + setup_cost,
            "total_idle": available - busy - setup_time,
        }
        flow_time = sum(self.completions[job["id"]] - job.get("release", 0) for job in jobs)
        means = {"mean_tardiness": sum(late), "mean_flow_time": flow_time}
        return {name: len(jobs) * total for name, total in totals.items()} | means


def _row(task, value):
    (mode,) = (mode for mode, on in task.choices() if value(on))
    times = {name: value(getattr(task, name)) for name in ("setup_start", "start", "end")}
    row = {"job": task.job["id"], "operation": task.id, "machine": mode.machine["id"], **times}
    row["option"] = mode.position
    row["resources"] = [
        {"id": member["id"], "group": need.get("group"), "amount": amount / plant.PARTS, **period}
        for need, member, amounts in task.holds
        for amount, period in _stretches(map(value, amounts))
    ]
    if task.may_pause:
        running = (value(task.runs(hour)) for hour in range(task.horizon))
        row["segments"] = [period for _, period in _stretches(running)]
    return row


def _stretches(by_hour):
    hour = 0
    for level, hours in groupby(by_hour):
        start, hour = hour, hour + len(list(hours))
        if level:
            yield level, {"start": start, "end": hour}

"""The shop as intervals: no-overlap and circuits on machines, cumulative resources, and arcs."""

from collections import defaultdict
from itertools import permutations
from typing import Any

from ortools.sat.python import cp_model

from benchmarks.quality.cp_sat.scope import whole
from benchmarks.quality.cp_sat.tasks import Visit, Window, add_task
from shoploom.domain.arcs import arcs
from shoploom.domain.model import Instance, Machine
from shoploom.domain.ticks import FOREVER


class ShopModel:
    def __init__(self, instance: Instance, weights: dict[str, float]) -> None:
        self.instance, self.model, self.horizon = instance, cp_model.CpModel(), _horizon(instance)
        self.windows = [_windows(machine, self.horizon) for machine in instance.machines]
        self.tasks = [
            [
                add_task(self.model, operation, (whole(job.release), self.horizon), self.windows)
                for operation in job.operations
            ]
            for job in instance.jobs
        ]
        self._add_routings()
        self._add_machines()
        self._add_resources()
        self.model.minimize(sum(weight * self._metric(name) for name, weight in weights.items()))

    def _add_routings(self) -> None:
        for job, tasks in zip(self.instance.jobs, self.tasks, strict=True):
            if job.is_open:
                self.model.add_no_overlap(task.interval for task in tasks)
        for arc in arcs(self.instance):
            end = self.tasks[arc.source_job][arc.source].interval.end_expr()
            start = self.tasks[arc.target_job][arc.target].interval.start_expr()
            self.model.add(start >= end + whole(arc.lag))
            if arc.max_lag < FOREVER:
                self.model.add(start <= end + whole(arc.max_lag))

    def _add_machines(self) -> None:
        lanes = defaultdict(list)
        for tasks in self.tasks:
            for machine, visit in (each for task in tasks for each in task.visits):
                lanes[machine].append(visit)
        for index, lane in lanes.items():
            if not (machine := self.instance.machines[index]).unlimited:
                self.model.add_no_overlap(visit.interval for visit in lane)
                if machine.setup.has_times:
                    self._add_setups(machine, lane)

    def _add_setups(self, machine: Machine, lane: list[Visit]) -> None:
        model = self.model
        circuit = [(0, 0, model.new_bool_var(""))]
        for node, (interval, is_chosen, family) in enumerate(lane, 1):
            is_first = model.new_bool_var("")
            circuit += [(0, node, is_first), (node, 0, model.new_bool_var(""))]
            model.add_implication(is_chosen, ~circuit[0][2])
            if is_chosen is not True:
                circuit.append((node, node, ~is_chosen))
            setup = whole(machine.setup.time(machine.family, family))
            model.add(interval.start_expr() >= setup).only_enforce_if(is_first)
        for (m, before), (n, after) in permutations(enumerate(lane, 1), 2):
            circuit.append((m, n, follows := model.new_bool_var("")))
            setup = whole(machine.setup.time(before.family, after.family))
            ready = before.interval.end_expr() + setup
            model.add(after.interval.start_expr() >= ready).only_enforce_if(follows)
        model.add_circuit(circuit)

    def _add_resources(self) -> None:
        users = defaultdict(list)
        for tasks in self.tasks:
            for resource, amount, interval in (hold for task in tasks for hold in task.holds):
                users[resource].append((interval, amount))
        for resource, own in users.items():
            intervals, amounts = zip(*own, strict=True)
            if (capacity := whole(self.instance.resources[resource].capacity)) == 1:
                self.model.add_no_overlap(intervals)
            else:
                self.model.add_cumulative(intervals, amounts, capacity)

    def _latest(self, times: list[Any]) -> Any:
        if len(times) == 1:
            return times[0]
        latest = self.model.new_int_var(0, self.horizon, "")
        self.model.add_max_equality(latest, times)
        return latest

    def _metric(self, name: str) -> Any:
        jobs, ends = self.instance.jobs, []
        for job, tasks in zip(jobs, self.tasks, strict=True):
            last = tasks if job.is_open or job.is_graph else tasks[-1:]
            ends.append(self._latest([task.interval.end_expr() for task in last]))
        if name == "makespan":
            return self._latest(ends)
        terms = []
        for job, end in zip(jobs, ends, strict=True):
            if job.due is not None:
                late = end - whole(job.due)
                weight, excess = {
                    "mean_tardiness": (1 / len(jobs), late),
                    "weighted_tardiness": (job.weight, late),
                    "weighted_earliness": (job.earliness_weight, -late),
                }[name]
                terms.append(
                    (int(weight) if weight % 1 == 0 else weight) * self._latest([0, excess])
                )
        return sum(terms)


def _stretches(machine: Machine) -> list[tuple[int, int]]:
    return machine.timeline.stretches(FOREVER - 1)


def _horizon(instance: Instance) -> int:
    """Room to run everything in a row, after the last date that the shop names."""
    operations = [operation for job in instance.jobs for operation in job.operations]
    dates = [max(job.release, job.due or 0) for job in instance.jobs]
    dates += [operation.pin.start for operation in operations if operation.pin]
    dates += [_stretches(machine)[-1][0] for machine in instance.machines]
    rules = [machine.setup for machine in instance.machines]
    setup = max(max([r.default, *r.between.values(), *r.to_family.values()]) for r in rules)
    work = sum(setup + max(option.work for option in each.options) for each in operations)
    return whole(max(dates) + work + sum(arc.lag for arc in arcs(instance)))


def _windows(machine: Machine, horizon: int) -> list[Window]:
    windows, worked = [], 0
    for start, end in _stretches(machine):
        opens, closes = whole(start), horizon if end == FOREVER else whole(end)
        windows.append(Window(opens, closes, opens - worked))
        worked += closes - opens
    return windows

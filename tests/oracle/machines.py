"""The order on each machine with its setups, and oven loads."""

from itertools import permutations

from tests.oracle import plant


def form_loads(model, tasks):
    """Each task in an oven leads a load, or follows the leader of one that is no shorter."""
    loaded = [
        (task, mode, on, leads)
        for task in tasks
        for (mode, on), leads in zip(task.choices(), task.leads, strict=True)
        if "batch" in mode.machine and mode.work
    ]
    joins = {leads.index: [] for *_, leads in loaded}
    for leader, mode, _, leads in loaded:
        size = _size(leader) * leads
        for task, own, _, own_leads in loaded:
            limits = [each.option.get("max_duration", mode.work) for each in (mode, own)]
            is_alike = own.machine is mode.machine and own.family == mode.family
            is_alike &= _keeps(leader) == _keeps(task)
            if task is not leader and is_alike and own.work <= mode.work <= min(limits):
                follows = task.flag()
                joins[own_leads.index].append(follows)
                model.add_implication(follows, leads)
                for name in ("setup_start", "start", "end"):
                    model.add(getattr(task, name) == getattr(leader, name)).only_enforce_if(follows)
                size += _size(task) * follows
                leader.followers.append((task, own, follows))
                if not task.operation.get("pausable", True):
                    leader.unbroken_if.append(follows)
        model.add(size <= plant.parts(mode.machine["batch"]["capacity"]))
    for *_, on, leads in loaded:
        model.add(on == leads + sum(joins[leads.index]))


def sequence(model, machine, tasks):
    """Returns the time and the cost of its setups."""
    nodes = [
        (task, mode, leads)
        for task in tasks
        for mode, leads in task.working_modes()
        if mode.machine is machine
    ]
    if machine.get("unlimited") or not nodes:
        return 0, 0
    for (task, _, leads), (other, _, other_leads) in permutations(nodes, 2):
        if _keeps(task) and task is not other:
            is_first, both = model.new_bool_var(""), [leads, other_leads]
            model.add(other.setup_start >= task.end).only_enforce_if([is_first, *both])
            model.add(task.setup_start >= other.end).only_enforce_if([~is_first, *both])
    for task, _, leads in nodes:
        if _keeps(task):
            model.add(task.setup == 0).only_enforce_if(leads)
    if not (nodes := [node for node in nodes if not _keeps(node[0])]):
        return 0, 0
    arcs, times, costs = [(0, 0, model.new_bool_var(""))], [], []

    def follow(origin, destination, previous_family):
        task, mode, _ = nodes[destination - 1]
        time, cost = plant.changeover(machine, previous_family, mode.family)
        arcs.append((origin, destination, literal := model.new_bool_var("")))
        model.add(task.setup == time).only_enforce_if(literal)
        times.append(time * literal)
        costs.append(cost * literal)
        return literal

    for number, (_, _, leads) in enumerate(nodes, 1):
        model.add_implication(leads, ~arcs[0][2])
        arcs += [(number, number, ~leads), (number, 0, model.new_bool_var(""))]
        follow(0, number, machine.get("setup", {}).get("initial_family"))
    for (origin, (before, mode, _)), (destination, (after, *_)) in permutations(
        enumerate(nodes, 1), 2
    ):
        if before is not after:
            literal = follow(origin, destination, mode.family)
            model.add(after.setup_start >= before.end).only_enforce_if(literal)
    model.add_circuit(arcs)
    return sum(times), sum(costs)


def _keeps(task):
    return task.operation.get("keeps_family", False)


def _size(task):
    return plant.parts(task.operation.get("size", task.job.get("quantity", 1)))

"""When a task is ready: routings, links, overlap, waits and material."""

from itertools import pairwise, permutations

from tests.oracle import plant


def order_job(model, problem, job, tasks, completions):
    """`tasks` and `completions` are by job id."""
    own = tasks[job["id"]]
    for task in own:
        model.add(task.needs_job_at >= job.get("release", 0))
        for other in job.get("after", ()):
            model.add(task.needs_job_at >= completions[other])
        for link in task.operation.get("after", ()):
            other, wait = link.get("job", job["id"]), link.get("wait", 0)
            if "operation" in link:
                source = tasks[other][int(link["operation"]) - 1]
                model.add(task.needs_job_at >= source.end + _lag(problem, source, task) + wait)
            else:
                model.add(task.needs_job_at >= completions[other] + wait)
    if job.get("routing") == "open":
        _any_order(model, problem, own)
    for before, after in pairwise(own) if "routing" not in job else ():
        lag = _lag(problem, before, after)
        if "transfer_batch" in before.operation:
            _overlap(model, before, after, lag)
        else:
            model.add(after.needs_job_at >= before.end + lag)
        if "max_wait_after" in before.operation:
            model.add(after.start <= before.end + before.operation["max_wait_after"])


def supply(model, material, tasks, horizon):
    takings = [
        (plant.parts(use["quantity"] + use["per_unit"] * task.job.get("quantity", 1)), task)
        for task in tasks
        for use in task.operation.get("consumes", ())
        if use["material"] == material["id"]
    ]
    for hour in range(min(horizon + 1, material.get("lead_time", horizon + 1))):
        come = sum(
            each["quantity"] for each in material.get("deliveries", ()) if each["at"] <= hour
        )
        taken = sum(amount * task.begun[hour] for amount, task in takings)
        model.add(taken <= plant.parts(material["stock"] + come))


def _lag(problem, before, after):
    moving = before.model.new_int_var(0, before.horizon, "")
    for origin, was_on in before.choices():
        for destination, is_on in after.choices():
            time = plant.transport(problem, origin.machine, destination.machine)
            before.model.add(moving == time).only_enforce_if([was_on, is_on])
    return before.operation.get("wait_after", 0) + moving


def _any_order(model, problem, tasks):
    arcs = []
    for (origin, before), (destination, after) in permutations(enumerate([None, *tasks]), 2):
        arcs.append((origin, destination, literal := model.new_bool_var("")))
        if before and after:
            ready = before.end + _lag(problem, before, after)
            model.add(after.needs_job_at >= ready).only_enforce_if(literal)
    model.add_circuit(arcs)


def _overlap(model, before, after, lag):
    """Both take a whole number of hours for each piece."""
    quantity, batch = before.job["quantity"], before.operation["transfer_batch"]
    for pieces in range(0, quantity, batch):
        made = _first_hour(before, min(pieces + batch, quantity), quantity, 0)
        begun = _first_hour(after, pieces, quantity, 1) - 1 if pieces else after.needs_job_at
        model.add(begun >= made + lag)


def _first_hour(task, pieces, quantity, extra):
    """The first time at which that many pieces, and `extra` hours of the next, are done."""
    model, done, unfinished = task.model, 0, []
    for hour in range(task.horizon):
        unfinished.append(is_short := task.flag())
        ahead = quantity * (done - extra) - pieces * task.work
        model.add(ahead < 0).only_enforce_if(is_short)
        model.add(ahead >= 0).only_enforce_if(~is_short)
        done += task.runs(hour)
    return sum(unfinished)

"""People and tools, hour by hour, and when work may pause."""

from collections import defaultdict

from tests.oracle import plant


def gather_needs(problem, task, horizon):
    """Notes what a task has to meet, for its whole load, and whether anything can stop it."""
    for mode, leads in task.working_modes():
        owners = mode.machine, task.operation, mode.option
        task.needs += [(need, leads) for owner in owners for need in plant.needs_of(owner)]
    for other, mode, follows in task.followers:
        owners = other.operation, mode.option
        task.needs += [(need, follows) for owner in owners for need in plant.needs_of(owner)]
    involved = [mode.machine for mode in task.modes]
    involved += [member for need, _ in task.needs for member in plant.members(problem, need)]
    task.may_pause = not all(
        plant.is_there(problem, owner, hour) for owner in involved for hour in range(horizon)
    )


def share_resources(model, problem, tasks, horizon):
    use = defaultdict(list)
    for task in tasks:
        task.holds = [
            (need, member, amounts)
            for need, literal in task.needs
            for member, amounts in _meet(model, problem, task, need, literal)
        ]
        for _, member, amounts in task.holds:
            for hour, amount in enumerate(amounts):
                use[member["id"], hour].append(amount)
        if task.may_pause:
            _limit_pauses(model, problem, task)
    for resource in problem.get("resources", ()):
        for hour in range(horizon):
            model.add(sum(use[resource["id"], hour]) <= plant.room(problem, resource, hour))


def _meet(model, problem, task, need, literal):
    """Each member, with how much of it is held in each hour."""
    members, amount = plant.members(problem, need), plant.parts(need["amount"])
    in_setup, in_run = need["during"] != "run", need["during"] != "setup"
    are_people = "calendar" in members[0]
    hours = range(task.horizon)
    held = [[model.new_int_var(0, amount, "") for _ in hours] for _ in members]
    model.add(sum(map(sum, held)) == 0).only_enforce_if(~literal)
    for hour in hours:
        if are_people:
            is_wanted = in_setup * task.sets_up(hour) + in_run * task.runs(hour)
        else:
            since, until = (
                task.taken if in_setup else task.begun,
                task.ended if in_run else task.begun,
            )
            is_wanted = since[hour] - until[hour]
        model.add(sum(each[hour] for each in held) == amount * is_wanted).only_enforce_if(literal)
    if not are_people and len(members) > 1:
        # A tool is never swapped: no hour takes more of a member than its fixed share.
        shares = [model.new_int_var(0, amount, "") for _ in members]
        model.add(sum(shares) == amount)
        for share, amounts in zip(shares, held, strict=True):
            for each in amounts:
                model.add(each <= share)
    return zip(members, held, strict=True)


def _limit_pauses(model, problem, task):
    """A pause begins where something stops. It outlasts that only to wait for what others hold."""
    waits_in_setup = sum(literal for _, literal in task.needs)
    waits_in_run = sum(
        literal
        for need, literal in task.needs
        if need["during"] != "setup" and "calendar" in plant.members(problem, need)[0]
    )
    for hour in range(task.horizon):
        is_shut = sum(
            leads
            for mode, leads in task.working_modes()
            if not plant.is_there(problem, mode.machine, hour)
        )
        away = [hold for hold in task.holds if not plant.is_there(problem, hold[1], hour)]
        broken = [amounts[hour] for _, member, amounts in away if "calendar" not in member]
        for amount in broken:
            model.add(amount <= 100 * (1 - task.works(hour)))
        excuse = is_shut + sum(broken) + 1 - task.is_active
        in_run = task.begun[hour] - task.ended[hour]
        model.add(in_run - task.runs(hour) <= excuse + waits_in_run)
        if task.taken is not task.begun:
            in_setup = task.taken[hour] - task.begun[hour]
            model.add(in_setup - task.sets_up(hour) <= excuse + waits_in_setup)
        if hour:
            has_left = sum(amounts[hour - 1] for *_, amounts in away)
            stops = task.works(hour - 1) - task.works(hour) - task.ended[hour]
            model.add(stops <= is_shut + has_left)

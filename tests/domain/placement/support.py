from shoploom.checker import Checker
from shoploom.domain.clock import to_units
from shoploom.domain.placement import SOONEST, Choice, Turn, place_in_order
from shoploom.domain.precedence import Precedence, all_steps
from shoploom.domain.safe_start import safe_start
from shoploom.domain.safe_start.urgency import chain_around
from shoploom.domain.validation import validate_problem
from shoploom.solver.report import build_schedule


def random_order(instance, rng):
    """The safe start, then all other work in a random order that keeps chains together."""
    order, precedence = list(safe_start(instance)), Precedence(instance)
    done = {choice[:2] for choice in order}

    def add(job, step):
        chain = [(job, each) for each in chain_around(instance.jobs[job], step)]
        for source in (source for each in chain for source in precedence.sources(each)):
            if source not in done and source not in chain:
                add(*source)
        order.extend(Choice(*each, SOONEST) for each in chain if each not in done)
        done.update(chain)

    steps = list(all_steps(instance))
    for step in rng.sample(steps, len(steps)):
        add(*step)
    return order


def violations(accepted, outcome):
    placements = sorted(outcome.placements.values())
    document = build_schedule(
        accepted.problem, accepted.instance, placements, {"makespan": 1}, None
    )
    return Checker(accepted.problem).verify(document)


def placed(problem, *loads):
    """The runs of a valid plan, by job id: the given loads first, then all in the stated order."""
    accepted = validate_problem(problem)
    instance = accepted.instance
    steps = Precedence(instance).with_ancestors(all_steps(instance))
    turns = [Turn(tuple(Choice(job, 0, 0) for job in load)) for load in loads]
    outcome = place_in_order(instance, [*turns, *(Turn((Choice(*step),)) for step in steps)])
    assert not outcome.stuck
    assert violations(accepted, outcome) == []
    runs = {job.id: [] for job in instance.jobs}
    for (job, _), run in sorted(outcome.placements.items()):
        runs[instance.jobs[job].id].append(run)
    return runs


def spans(runs):
    return [(to_units(run.start), to_units(run.end)) for run in runs]

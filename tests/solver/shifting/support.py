from shoploom.checker import Checker
from shoploom.domain.arcs import Precedence
from shoploom.domain.clock import to_units
from shoploom.domain.model import all_steps
from shoploom.solver.accepting import validate_problem
from shoploom.solver.feasibility.blocks import chain_around
from shoploom.solver.feasibility.pins import pinned_rows
from shoploom.solver.feasibility.safe_start import safe_start
from shoploom.solver.report import build_schedule
from shoploom.solver.shifting.turns import Turn, place_in_turns


def in_turns(instance, *steps):
    turns = [Turn(((*step, None)[:3],)) for step in steps]
    return place_in_turns(instance, pinned_rows(instance), turns)


def random_order(instance, rng):
    """The safe start, then all other work in a random order that keeps chains together."""
    order, precedence = safe_start(instance, pinned_rows(instance)), Precedence(instance)
    done = {choice[:2] for choice in order}

    def add(job, step):
        chain = [(job, each) for each in chain_around(instance.jobs[job], step)]
        for source in (source for each in chain for source in precedence.sources(each)):
            if source not in done and source not in chain:
                add(*source)
        order.extend((*each, None) for each in chain if each not in done)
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
    turns = [Turn(tuple((job, 0, 0) for job in load)) for load in loads]
    turns += [Turn(((*step, None),)) for step in steps]
    outcome = place_in_turns(instance, pinned_rows(instance), turns)
    assert not outcome.stuck
    assert violations(accepted, outcome) == []
    runs = {job.id: [] for job in instance.jobs}
    for (job, _), run in sorted(outcome.placements.items()):
        runs[instance.jobs[job].id].append(run)
    return runs


def spans(runs):
    return [(to_units(run.start), to_units(run.end)) for run in runs]

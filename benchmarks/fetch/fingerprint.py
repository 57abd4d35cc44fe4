"""Tells whether a converted shop is the one that its best known value belongs to."""

from hashlib import sha256

from benchmarks.quality.variants import Problem
from shoploom.domain.arcs import arcs
from shoploom.solver.accepting import validate_problem


def fingerprint(problem: Problem) -> str:
    """Of the numbers that decide a schedule's value, whatever the ids and the order of options."""
    instance = validate_problem(problem).instance
    facts: list[object] = [[resource.capacity for resource in instance.resources]]
    for job in instance.jobs:
        facts.append((job.is_open, job.due, float(job.weight), float(job.earliness_weight)))
        facts += [
            sorted((o.machine, o.work, [need[:2] for need in o.demands]) for o in step.options)
            for step in job.operations
        ]
    facts += sorted((*arc[:4], arc.max_lag) for arc in arcs(instance))
    families = [job.operations[0].options[0].family for job in instance.jobs]
    for machine in instance.machines:
        for before in [machine.family, *families] if machine.setup.has_times else []:
            facts.append([machine.setup.time(before, after) for after in families])
    return sha256(repr(facts).encode()).hexdigest()[:10]

"""Random shops in which jobs flow one way."""

import itertools
import random

from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.job_sequence import recipes_for
from tests.small_shops import daily
from tests.solving import builder_of

FAMILIES = "abcd"


def flow_shop(seed, jobs, stages, *features, width=1):
    rng = random.Random(seed)
    machines = [{"id": f"{stage}.{n}"} for stage in range(stages) for n in range(width)]
    problem = {
        "machines": machines,
        "jobs": [_job(rng, n, stages, width, features) for n in range(jobs)],
    }
    for machine in machines if "setups" in features else ():
        between = [
            {"from": one, "to": other, "duration": rng.randint(5, 9), "cost": rng.randint(0, 5)}
            for one, other in itertools.permutations(FAMILIES, 2)
        ]
        is_ahead = "no-wait" in features or rng.random() < 0.5
        machine["setup"] = {"between": between, "initial_family": "a", "anticipatory": is_ahead}
    if "shifts" in features:
        problem |= {"start": "2027-01-04T07:00", "calendars": [daily("07:00", "08:00")]}
        for machine in machines[::2]:
            machine["calendar"] = "daily"
    if "transport" in features:
        problem["transport"] = {"default": 3}
    return problem


def _job(rng, number, stages, width, features):
    route = rng.sample(range(stages), stages) if "any route" in features else range(stages)
    operations = []
    for stage in route:
        if operations and "skips" in features and rng.random() < 0.3:
            continue
        durations = [rng.randint(1, 30) for _ in range(width if "unlike" in features else 1)]
        options = [
            {"machine": f"{stage}.{n}", "duration": durations[n % len(durations)]}
            for n in range(width)
        ]
        operations.append({"options": options})
    for operation in operations[:-1]:
        if "no-wait" in features:
            operation["max_wait_after"] = 0
        elif "lags" in features:
            operation["wait_after"] = rng.randint(0, 20)
    return {
        "id": f"j{number}",
        "operations": operations,
        "family": rng.choice(FAMILIES),
        "release": rng.randint(0, 60) * ("releases" in features),
        "due": rng.randint(60, 150),
        "weight": rng.randint(1, 5),
        "earliness_weight": rng.randint(1, 5),
    }


def decoders_of(problem, objective):
    data = builder_of(problem, objective).data
    return [recipe(data, new_rng(1)) for recipe in recipes_for(data)]

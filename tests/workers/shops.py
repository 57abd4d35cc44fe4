"""Requests for tests of the service, which care more about how long a solve runs than its plan."""

import random

TINY = {
    "problem": {
        "machines": [{"id": "saw"}],
        "jobs": [{"id": "WO-1", "operations": [{"options": [{"machine": "saw", "duration": 12}]}]}],
    }
}


def hard_shop(time_limit, seed=0, **fields):
    """A 15 × 15 job shop. No bound proves one optimal, so the search uses all its time."""
    rng = random.Random(seed)
    machines = [f"M{number}" for number in range(15)]
    jobs = [
        {
            "id": f"J{number}",
            "operations": [
                {"options": [{"machine": machine, "duration": rng.randint(1, 99)}]}
                for machine in rng.sample(machines, len(machines))
            ],
        }
        for number in range(15)
    ]
    problem = {"machines": [{"id": machine} for machine in machines], "jobs": jobs}
    return {"problem": problem, "solver": {"time_limit": time_limit, "threads": 1}, **fields}


def breakdown(time_limit, now=10):
    event = {"type": "machine_down", "machine": "M0", "end": now + 200}
    return {"now": now, "events": [event], "solver": {"time_limit": time_limit, "threads": 1}}

"""Seeded tiny requests with mixed features, in whole hours, for which the oracle is quick."""

import random
from itertools import pairwise

from tests.oracle import plant
from tests.random_plants import PLANT_FEATURES, PlantDraw

DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
SPAN = 12
_FAMILIES = ("red", "blue", "green")
_CLASSIC = (
    *("choice", "work_centers", "open", "releases", "zero", "setups", "transport", "waits"),
    *("calendars", "downtime", "unpausable", "after", "pins"),
)
_FEATURES = [f for f in (*_CLASSIC, *PLANT_FEATURES) if f not in ("mixed_groups", "attributes")]
_METRICS = (
    *("makespan", "makespan", "makespan", "weighted_tardiness", "weighted_tardiness"),
    *("mean_tardiness", "max_tardiness", "tardy_jobs", "mean_flow_time", "total_setup"),
    *("total_cost", "total_idle", "weighted_earliness"),
)


def tiny_request(seed):
    """A problem of three to six operations, and an objective as a list of weighted sums."""
    rng = random.Random(seed)
    odds = rng.choice([0.2, 0.35, 0.5])
    problem = tiny_shop(rng, {feature for feature in _FEATURES if rng.random() < odds})
    first, second = rng.sample(sorted(set(_METRICS)), 2)
    single = [{rng.choice(_METRICS): 1}]
    mixes = [{first: rng.randint(1, 3), second: 1}], [{first: 1}, {second: 1}]
    just_in_time = [{"weighted_earliness": 1, "weighted_tardiness": 1}]
    return problem, rng.choice([*[single] * 6, *mixes, just_in_time])


def tiny_shop(rng, features):
    draw = _Draw(rng, features)
    layer = PlantDraw(
        rng, draw.features, draw.problem(), short=2, span=SPAN, calendar=draw.calendar
    )
    problem = layer.add_features()
    _keep_overlaps_whole(problem)
    for job in problem["jobs"]:
        for mode in (m for each in job["operations"] for m in plant.modes(problem, job, each)):
            if mode.option.get("max_duration", mode.work) < mode.work:
                mode.option["max_duration"] = mode.work
    return problem


def _keep_overlaps_whole(problem):
    """With whole hours for each piece, some best schedule has whole times."""
    for job in problem["jobs"]:
        for before, after in pairwise(job["operations"]):
            modes = [mode for each in (before, after) for mode in plant.modes(problem, job, each)]
            if job.get("quantity", 1) > 3 or any("batch" in mode.machine for mode in modes):
                before.pop("transfer_batch", None)
            for mode in modes if "transfer_batch" in before else ():
                pieces = job["quantity"]
                mode.option.update(duration=pieces * max(1, mode.work // pieces), per_unit=0)


class _Draw:
    def __init__(self, rng, features):
        self.rng, self.features = rng, features
        self.machines = ["M0", "M1", "M2"][: rng.choice([2, 2, 3])]

    def uses(self, feature, odds=1.0):
        return feature in self.features and self.rng.random() < odds

    def calendar(self, name):
        """Short shifts and short breaks, so that work meets them within a day."""
        shifts, hour = [], self.rng.randint(0, 3)
        while hour < 22:
            end = min(hour + self.rng.randint(3, 7), 24)
            shifts.append({"days": DAYS, "start": f"{hour:02}:00", "end": f"{end % 24:02}:00"})
            hour = end + self.rng.randint(1, 3)
        return {"id": name, "shifts": shifts}

    def links(self, names):
        pairs = {tuple(self.rng.sample(names, 2)) for _ in range(3)}
        return [{"from": a, "to": b, "duration": self.rng.randint(0, 3)} for a, b in sorted(pairs)]

    def problem(self):
        rng = self.rng
        sizes = rng.choice([(2, 2), (1, 1, 1), (2, 1, 1), (2, 2, 1), (3, 2), (3, 1, 1), (2, 2, 2)])
        problem = {
            "start": "2027-01-08T00:00",
            "time_unit": "hour",
            "machines": [self.machine(name) for name in self.machines],
            "jobs": [self.job(number, size) for number, size in enumerate(sizes)],
            "calendars": [self.calendar(name) for name in "AB" if self.uses("calendars")],
        }
        if self.uses("transport"):
            problem["transport"] = {
                "default": rng.randint(0, 1),
                "between": self.links(self.machines),
            }
        return problem

    def machine(self, name):
        rng = self.rng
        machine = {"id": name, "cost_rate": rng.randint(0, 2)}
        if name != "M2" and self.uses("work_centers"):
            machine["work_center"] = "cell"
        if self.uses("setups", 0.8) or self.uses("setup_costs"):
            machine["setup"] = {
                "default": rng.randint(0, 2),
                "between": self.links(_FAMILIES),
                "anticipatory": rng.random() < 0.6,
                **rng.choice([{}, {"initial_family": "red"}, {"to_family": {"blue": 1}}]),
            }
        if self.uses("calendars", 0.7):
            machine["calendar"] = rng.choice("AB")
        if self.uses("downtime", 0.6):
            start = rng.randint(0, SPAN)
            machine["downtime"] = [{"start": start, "end": start + rng.randint(1, 3)}]
        return machine

    def job(self, number, size):
        rng = self.rng
        job = {"id": f"J{number}", "operations": [self.operation() for _ in range(size)]}
        job |= {"due": rng.randint(2, SPAN), "weight": rng.randint(1, 3)}
        if rng.random() < 0.9:
            job["family"] = rng.choice(_FAMILIES[: 2 if "ovens" in self.features else 3])
        if self.uses("open", 0.5):
            job["routing"] = "open"
        if self.uses("releases", 0.6):
            job["release"] = rng.randint(-1, 5)
        if number and self.uses("after", 0.35):
            job["after"] = [f"J{rng.randrange(number)}"]
        elif self.uses("pins", 0.3):
            first = job["operations"][0]
            machine = first["options"][0].get("machine", "M0")
            first["pin"] = {"machine": machine, "start": rng.randint(2, 8)}
        return job

    def operation(self):
        rng = self.rng
        names = rng.sample(self.machines, 2 if self.uses("choice", 0.6) else 1)
        options = [{"machine": name} for name in names]
        if self.uses("work_centers", 0.4):
            options[0] = {"work_center": "cell"}
        for option in options:
            option["duration"] = 0 if self.uses("zero", 0.2) else rng.randint(1, 4)
            option["cost"] = rng.randint(0, 4)
        operation = {"options": options}
        if self.uses("waits", 0.4):
            operation["wait_after"] = rng.randint(1, 2)
        if self.uses("unpausable", 0.4):
            operation["pausable"] = False
        return operation

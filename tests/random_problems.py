"""Seeded random problems that mix any of the format's features, for property tests.

`FEATURES` are those of the classic job shop, and `ALL_FEATURES` adds the rest of the plant. Every
problem is well formed, but some are impossible and are refused; `accepted_problem` draws until one
is accepted.
"""

from shoploom.domain.clock import to_ticks, to_units
from shoploom.domain.lowering import lower
from shoploom.domain.ticks import FOREVER
from shoploom.schemas.errors import InvalidInput
from shoploom.schemas.parsing import parse
from shoploom.schemas.problem import WEEKDAYS, Problem
from shoploom.solver.accepting import validate_problem
from tests.random_plants import PLANT_FEATURES, PlantDraw

FEATURES = frozenset(
    {
        "choice",
        "work_centers",
        "open",
        "releases",
        "due",
        "quantities",
        "decimals",
        "zero",
        "setups",
        "transport",
        "waits",
        "costs",
        "calendars",
        "downtime",
        "closing",
        "unpausable",
        "resources",
        "after",
        "pins",
    }
)
ALL_FEATURES = FEATURES | set(PLANT_FEATURES)
FAMILIES = ("red", "green", "blue")
# The first two are just before the clocks change.
STARTS = (
    ("2027-03-27T18:00", "Europe/Berlin"),
    ("2027-10-30T18:00", "Europe/Berlin"),
    ("2027-06-07T05:00", "America/New_York"),
    ("2027-01-08T12:00", "UTC"),
)


def some_features(rng, among=ALL_FEATURES):
    """From a few to most of them."""
    odds = rng.choice([0.15, 0.3, 0.5, 0.8])
    return {feature for feature in sorted(among) if rng.random() < odds}


def random_problem(rng, features=None, size=5, *, machines=None, most_operations=4):
    """`size` jobs with the given `features`; by default each of `FEATURES` is in with even odds."""
    if features is None:
        features = {feature for feature in sorted(FEATURES) if rng.random() < 0.5}
    assert set(features) <= ALL_FEATURES
    machines = machines or rng.randint(2, 3 + size // 4)
    draw = _Draw(rng, set(features), size, machines, most_operations)
    problem = draw.problem()
    if set(features) <= FEATURES:
        return problem

    def calendar(name):
        return random_calendar(rng, name, problem["start"])

    plant = PlantDraw(rng, features, problem, short=12, span=draw.span, calendar=calendar)
    return plant.add_features()


def accepted_problem(rng, features=None, size=5, **shape):
    """`features` may be a function such as `some_features`, which is asked at each draw."""
    for _ in range(1000):
        chosen = features(rng) if callable(features) else features
        problem = random_problem(rng, chosen, size, **shape)
        try:
            validate_problem(problem)
        except InvalidInput:
            continue
        return problem
    raise AssertionError("No problem with these features was accepted.")


def random_calendar(rng, name, start):
    """Shifts on the half hour: by day, through the night, touching, or round the clock."""
    shifts = []
    for _ in range(rng.randint(1, 3)):
        begins = rng.randrange(48)
        ends = (begins + rng.choice([2, 4, 8, 12, 16, 24, 48])) % 48
        days = WEEKDAYS if rng.random() < 0.4 else rng.sample(WEEKDAYS, rng.randint(2, 6))
        shifts.append({"days": list(days), "start": _half_hour(begins), "end": _half_hour(ends)})
    calendar = {"id": name, "shifts": shifts}
    if rng.random() < 0.4:
        calendar["holidays"] = [f"{start[:8]}{int(start[8:10]) + rng.randint(-1, 1):02}"]
    if rng.random() < 0.4:
        calendar["overtime"] = [_period(rng, 1500, 300) for _ in range(rng.randint(1, 2))]
    return calendar


def _half_hour(count):
    return f"{count // 2:02}:{count % 2 * 30:02}"


def _period(rng, latest, longest):
    start = rng.randint(-20, latest)
    return {"start": start, "end": start + rng.randint(1, longest)}


def _move_pins_into_shifts(problem):
    """Most pins drawn blindly would fall outside working time, and so test little."""
    timelines = {each.id: each.timeline for each in lower(parse(Problem, problem)).machines}
    for job in problem["jobs"]:
        delay = 0
        for pin in (step["pin"] for step in job["operations"] if "pin" in step):
            opens_at = timelines[pin["machine"]].next_working(to_ticks(pin["start"] + delay))
            if opens_at < FOREVER:
                delay = to_units(opens_at) - pin["start"]
                pin["start"] += delay


class _Draw:
    def __init__(self, rng, features, size, machines, most_operations):
        self.rng, self.features, self.size = rng, features, size
        self.most_operations = most_operations
        self.machines = [f"M{number}" for number in range(machines)]
        self.center_of = {name: f"C{index // 2}" for index, name in enumerate(self.machines)}
        self.span = 60 + 80 * size // machines

    def uses(self, feature, odds=1.0):
        return feature in self.features and self.rng.random() < odds

    def length(self, longest):
        whole = self.rng.randint(1, longest)
        return round(whole - self.rng.random() * 0.9, 3) if self.uses("decimals", 0.5) else whole

    def problem(self):
        rng = self.rng
        problem = {"machines": [self.machine(name) for name in self.machines]}
        problem["jobs"] = [self.job(number) for number in range(self.size)]
        if self.uses("calendars"):
            problem["start"], problem["timezone"] = rng.choice(STARTS)
            problem["calendars"] = [random_calendar(rng, name, problem["start"]) for name in "AB"]
        if self.uses("resources"):
            problem["resources"] = [{"id": "tool"}, {"id": "crew", "capacity": rng.randint(1, 3)}]
        if self.uses("transport"):
            problem["transport"] = {
                "default": rng.randint(0, 6),
                "between": self.links(self.machines),
            }
        if self.uses("pins"):
            for job in rng.sample(problem["jobs"], rng.randint(1, min(3, self.size))):
                self.pin(job)
            if "calendars" in self.features:
                _move_pins_into_shifts(problem)
        return problem

    def links(self, names):
        pairs = {(self.rng.choice(names), self.rng.choice(names)) for _ in range(len(names) + 1)}
        return [{"from": a, "to": b, "duration": self.length(25)} for a, b in sorted(pairs)]

    def machine(self, name):
        rng = self.rng
        machine = {"id": name}
        if self.uses("work_centers"):
            machine["work_center"] = self.center_of[name]
        if self.uses("costs"):
            machine["cost_rate"] = rng.choice([0, 0.5, 1, 2.25])
        if self.uses("setups", 0.8):
            machine["setup"] = self.setup()
        if self.uses("calendars", 0.75):
            machine["calendar"] = rng.choice("AB")
        if self.uses("downtime", 0.6):
            machine["downtime"] = [_period(rng, self.span, 40) for _ in range(rng.randint(1, 3))]
        if self.uses("closing", 0.4):
            out_from = rng.randint(0, self.span * (20 if "calendars" in self.features else 3))
            machine.setdefault("downtime", []).append({"start": out_from})
        return machine

    def setup(self):
        rng = self.rng
        setup = {"default": rng.randint(0, 10), "anticipatory": rng.random() < 0.5}
        if rng.random() < 0.6:
            setup["between"] = self.links(FAMILIES)
        if rng.random() < 0.4:
            setup["to_family"] = {rng.choice(FAMILIES): self.length(15)}
        if rng.random() < 0.4:
            setup["initial_family"] = rng.choice(FAMILIES)
        return setup

    def job(self, number):
        rng = self.rng
        count = rng.randint(1, self.most_operations)
        job = {"id": f"J{number}", "operations": [self.operation() for _ in range(count)]}
        if self.uses("open", 0.5):
            job["routing"] = "open"
        if self.uses("releases", 0.6):
            job["release"] = rng.randint(-10, self.span // 2)
        if self.uses("due", 0.85):
            job["due"], job["weight"] = rng.randint(-5, self.span), rng.randint(1, 4)
        if self.uses("quantities"):
            job["quantity"] = rng.randint(1, 6)
        if self.uses("setups", 0.8):
            job["family"] = rng.choice(FAMILIES)
        if number and self.uses("after", 0.35):
            job["after"] = [f"J{other}" for other in rng.sample(range(number), min(number, 2))]
        return job

    def operation(self):
        rng = self.rng
        count = rng.randint(1, min(3, len(self.machines))) if self.uses("choice") else 1
        options = [self.option(machine=name) for name in rng.sample(self.machines, count)]
        if self.uses("work_centers", 0.5):
            options[0] = self.option(work_center=self.center_of[options[0]["machine"]])
        operation = {"options": options}
        if self.uses("setups", 0.2):
            operation["family"] = rng.choice(FAMILIES)
        if self.uses("waits", 0.4):
            operation["wait_after"] = self.length(15)
        if self.uses("unpausable", 0.35):
            operation["pausable"] = False
        if self.uses("resources", 0.5):
            operation["needs"] = rng.sample(["tool", "crew"], rng.randint(1, 2))
        return operation

    def option(self, **option):
        if self.uses("zero", 0.2):
            return {**option, "duration": 0}
        option["duration"] = self.length(70 if self.uses("calendars", 0.3) else 25)
        if self.uses("quantities", 0.5):
            option["per_unit"] = self.length(3)
        if self.uses("costs", 0.5):
            option["cost"] = self.rng.randint(0, 30)
        if self.uses("setups", 0.1):
            option["family"] = self.rng.choice(FAMILIES)
        return option

    def pin(self, job):
        """Pins a fixed job's first operations, or any of an open job's, with room between them."""
        rng, operations = self.rng, job["operations"]
        job.pop("after", None)
        count = rng.randint(1, min(2, len(operations)))
        is_open = job.get("routing") == "open"
        start = max(0, job.get("release", 0)) + rng.randint(0, self.span)
        for operation in rng.sample(operations, count) if is_open else operations[:count]:
            option = rng.choice(operation["options"])
            members = [m for m in self.machines if self.center_of[m] == option.get("work_center")]
            operation["pin"] = {"machine": option.get("machine") or members[0], "start": start}
            start += rng.randint(30, 90)

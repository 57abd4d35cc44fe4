"""Adds people, ovens, graphs, material and the like to a random problem. See `random_problems`."""

PLANT_FEATURES = (
    "graphs",
    "links",
    "max_waits",
    "overlap",
    "cycles",
    "tools",
    "people",
    "groups",
    "mixed_groups",
    "resource_downtime",
    "machine_needs",
    "option_needs",
    "unlimited",
    "ovens",
    "setup_costs",
    "materials",
    "deadlines",
    "earliness",
    "inner_pins",
    "attributes",
    "min_segments",
    "keeps_family",
)


class PlantDraw:
    """Lengths are drawn up to `short` and times up to `span`. `calendar(name)` draws shifts."""

    def __init__(self, rng, features, problem, *, short, span, calendar):
        self.rng, self.features, self.problem = rng, features, problem
        self.short, self.span, self.calendar = short, span, calendar
        self.machines, self.jobs = problem["machines"], problem["jobs"]
        self.operations = [operation for job in self.jobs for operation in job["operations"]]
        self.options = [option for operation in self.operations for option in operation["options"]]

    def uses(self, feature, odds=1.0):
        return feature in self.features and self.rng.random() < odds

    def add_features(self):
        self.special_machines()
        if pools := self.resources():
            self.needs(pools)
        for number, job in enumerate(self.jobs):
            self.routing(job, self.jobs[:number])
            self.dates(job)
        if self.uses("materials"):
            self.problem["materials"] = [self.material(name) for name in ("steel", "paint")]
        for owner in (*self.machines, *self.jobs, *self.operations):
            if self.uses("attributes", 0.3):
                owner["attributes"] = {"key": self.rng.choice(["=A1", 7, True])}
        return self.problem

    def special_machines(self):
        rng = self.rng
        first, second, *_ = rng.sample(self.machines, len(self.machines))
        if self.uses("unlimited"):
            first["unlimited"] = True
            first.pop("setup", None)
        if self.uses("ovens"):
            second["batch"] = {"capacity": rng.choice([6, 8, 10])}
            for operation in self.operations:
                if rng.random() < 0.7:
                    operation["size"] = rng.choice([1, 2, 2.5, 4, 6])
            for option in self.options:
                if option.get("machine") == second["id"] and rng.random() < 0.2:
                    option["max_duration"] = option["duration"] + rng.randint(0, self.short)
        for machine in self.machines:
            if self.uses("min_segments", 0.7):
                machine["min_segment"] = rng.randint(1, 2 * self.short)
            for row in machine.get("setup", {}).get("between", ()):
                if self.uses("setup_costs", 0.7):
                    row["cost"] = rng.randint(1, 20)

    def resources(self):
        """Returns what can be asked for."""
        rng, added, pools = self.rng, [], []
        if self.uses("tools"):
            added += [{"id": "jig", "groups": ["jigs"]}, {"id": "spare", "groups": ["jigs"]}]
        if self.uses("people"):
            self.problem.setdefault("start", "2027-01-08T00:00")
            self.problem.setdefault("calendars", []).extend(map(self.calendar, ("early", "late")))
            added += [
                {"id": "ann", "calendar": "early", "groups": ["operators", "setters"]},
                {"id": "bob", "calendar": "late", "groups": ["operators"]},
            ]
            if rng.random() < 0.3:
                added.append({"id": "cy", "calendar": "late", "groups": ["setters"]})
        for resource in added:
            resource["capacity"] = rng.choice([1, 1, 1, 1.5, 2])
            if self.uses("mixed_groups", 0.7):
                resource["groups"].append("anything")
            if self.uses("resource_downtime", 0.5):
                start = rng.randint(0, self.span)
                period = {"start": start, "end": start + rng.randint(1, 2 * self.short)}
                resource["downtime"] = [period | ({"amount": 0.5} if rng.random() < 0.3 else {})]
            pools.append({"resource": resource["id"]})
            if "groups" in self.features or "mixed_groups" in self.features:
                pools += [{"group": group} for group in resource["groups"]]
        if added:
            self.problem.setdefault("resources", []).extend(added)
        return pools

    def needs(self, pools):
        rng = self.rng

        def need():
            amount, during = rng.choice([1, 1, 0.5]), rng.choice(["all", "all", "setup", "run"])
            return {**rng.choice(pools), "amount": amount, "during": during}

        for machine in self.machines:
            if self.uses("machine_needs", 0.4):
                machine["needs"] = [need()]
        for operation in self.operations:
            if rng.random() < 0.45:
                operation.setdefault("needs", []).extend(
                    need() for _ in range(rng.choice([1, 1, 2]))
                )
            if self.uses("option_needs", 0.35):
                option = rng.choice(operation["options"])
                slower = option["duration"] + rng.randint(0, self.short)
                option["needs"], needs = [need()], [need()]
                if needs != option["needs"]:
                    operation["options"].append(option | {"duration": slower, "needs": needs})

    def routing(self, job, earlier_jobs):
        rng, operations = self.rng, job["operations"]
        is_free = not any("pin" in operation for operation in operations)
        if is_free and "routing" not in job and self.uses("graphs", 0.5):
            job["routing"] = "graph"
            for number, operation in enumerate(operations):
                before = [str(step + 1) for step in range(number) if rng.random() < 0.5]
                operation["after"] = [self.link(operation=step) for step in before]
        for operation in operations:
            if self.uses("keeps_family", 0.25):
                operation["keeps_family"] = True
            if earlier_jobs and is_free and self.uses("links", 0.3):
                other = rng.choice(earlier_jobs)
                step = str(rng.randint(1, len(other["operations"])))
                link = self.link(job=other["id"], **rng.choice([{}, {"operation": step}]))
                operation.setdefault("after", []).append(link)
            for option in operation["options"]:
                if self.uses("cycles", 0.3):
                    option |= {"per_unit": rng.randint(1, 2), "cycle_size": rng.randint(2, 4)}
                    job.setdefault("quantity", rng.randint(2, 5))
        for operation in operations[:-1] if "routing" not in job else ():
            if self.uses("max_waits", 0.45):
                slack = rng.choice([0, rng.randint(0, self.short), rng.randint(0, 3 * self.short)])
                operation["max_wait_after"] = operation.get("wait_after", 0) + slack
            elif self.uses("overlap", 0.6):
                quantity = job["quantity"] = max(2, job.get("quantity", rng.randint(2, 3)))
                operation["transfer_batch"] = rng.randint(1, quantity - 1)
        if is_free and len(operations) > 1 and self.uses("inner_pins", 0.35):
            operation = rng.choice(operations[1:])
            if machine := rng.choice(operation["options"]).get("machine"):
                start = rng.randint(self.span // 2, self.span + self.short)
                operation["pin"] = {"machine": machine, "start": start}

    def link(self, **fields):
        return fields | self.rng.choice([{}, {"wait": self.rng.randint(1, self.short)}])

    def dates(self, job):
        if self.uses("deadlines", 0.5):
            job["deadline"] = self.rng.randint(self.short, self.span)
        if self.uses("earliness", 0.8):
            job.setdefault("due", self.rng.randint(self.short, self.span))
            job["earliness_weight"] = self.rng.randint(0, 3)

    def material(self, name):
        rng, total = self.rng, 0
        for job in self.jobs:
            for operation in job["operations"]:
                if rng.random() < 0.35:
                    use = {"quantity": rng.randint(1, 3), "per_unit": rng.choice([0, 0, 0.5])}
                    operation.setdefault("consumes", []).append({"material": name, **use})
                    total += use["quantity"] + use["per_unit"] * job.get("quantity", 1)
        stock = rng.randint(0, int(total))
        if rng.random() < 0.4:
            return {"id": name, "stock": stock, "lead_time": rng.randint(1, self.span)}
        first = rng.randint(0, int(total - stock))
        deliveries = [
            {"at": rng.randint(1, self.span), "quantity": quantity}
            for quantity in (first, total - stock - first)
        ]
        return {"id": name, "stock": stock, "deliveries": deliveries}

"""Seeded random calls to reschedule, for property tests. Some contradict themselves."""

from tests.random_problems import FAMILIES

KINDS = (
    *("machine_down", "machine_up", "job_added", "job_cancelled", "job_changed", "progress"),
    *("absence", "overtime", "pin", "hold", "job_replaced", "delivery"),
)


def random_call(rng, problem, schedule, kinds=KINDS):
    """`problem` is JSON data. `now` often falls on the very moment that a row begins or ends."""
    before, rows = schedule.get("now", 0), schedule["operations"]
    moments = {row[field] for row in rows for field in ("setup_start", "start", "end")}
    now = rng.choice([before, *sorted(time for time in moments if time > before)[:7]])
    now = round(now + rng.choice([0, 0, 0.5, 1, 3]), 6)
    draw = _Draw(rng, problem, rows, now)
    events = [getattr(draw, rng.choice(kinds))() for _ in range(rng.randint(0, 3) if kinds else 0)]
    return {
        "now": now,
        "events": [event for event in events if event],
        "freeze": rng.choice([0, 0, 10, 60]),
        "stability": rng.choice([0, 1, 1, 20]),
    }


class _Draw:
    def __init__(self, rng, problem, rows, now):
        self.rng, self.problem, self.rows, self.now = rng, problem, rows, now
        self.machines = [machine["id"] for machine in problem["machines"]]
        self.jobs = [job["id"] for job in problem["jobs"]]

    def near(self, time, before, after):
        return round(max(0, time + self.rng.randint(-before, after)), 6)

    def some(self, **fields):
        return {name: value for name, value in fields.items() if self.rng.random() < 0.5}

    def machine_down(self):
        rng = self.rng
        start = rng.choice([self.now, self.now, self.near(self.now, 20, 40)])
        event = {"type": "machine_down", "machine": rng.choice(self.machines), "start": start}
        if rng.random() < 0.7:
            event["end"] = round(start + rng.randint(1, 60), 6)
        return event | self.some(interrupted=rng.choice(["resume", "restart"]))

    def machine_up(self):
        down = [each["id"] for each in self.problem["machines"] if each.get("downtime")]
        event = {"type": "machine_up", "machine": self.rng.choice(down or self.machines)}
        return event | self.some(at=self.near(self.now, 10, 20))

    def job_added(self):
        rng = self.rng
        tools = [resource["id"] for resource in self.problem.get("resources", [])]
        operations = [
            {"options": [{"machine": m, "duration": rng.randint(0, 20)} for m in machines]}
            | self.some(needs=tools[:1], pausable=False)
            for machines in (rng.sample(self.machines, rng.randint(1, 2)) for _ in range(2))
        ]
        job = {"id": f"N{rng.getrandbits(24)}", "operations": operations}
        after = rng.sample(self.jobs, min(1, len(self.jobs)))
        job |= self.some(due=self.near(self.now, 0, 60), family=rng.choice(FAMILIES), after=after)
        return {"type": "job_added", "job": job}

    def job_cancelled(self):
        return self.jobs and {"type": "job_cancelled", "job": self.rng.choice(self.jobs)}

    def job_changed(self):
        rng = self.rng
        fields = self.some(
            due=self.near(self.now, 20, 80),
            release=self.near(self.now, 20, 30),
            quantity=rng.randint(1, 9),
        )
        event = {"type": "job_changed", "weight": rng.randint(0, 5), **fields}
        return self.jobs and event | {"job": rng.choice(self.jobs)}

    def absence(self):
        if not (resources := self.problem.get("resources")):
            return None
        event = {"resource": self.rng.choice(resources)["id"]} | self.some(amount=1)
        if self.rng.random() < 0.3:
            return event | {"type": "resource_up"}
        start = self.near(self.now, 10, 20)
        return event | {"type": "resource_down", "start": start} | self.some(end=start + 30)

    def overtime(self):
        start = self.near(self.now, 0, 300)
        times = {"start": start, "end": start + self.rng.randint(1, 200)}
        return {"type": "overtime_added", "machine": self.rng.choice(self.machines), **times}

    def pin(self):
        if not (rows := [row for row in self.rows if row["start"] >= self.now]):
            return None
        row = self.rng.choice(rows)
        names = {"job": row["job"], "operation": row["operation"]}
        if row.get("pinned"):
            return {"type": "operation_unpinned", **names}
        start = self.rng.choice([row["start"], self.near(row["start"], 0, 60)])
        return {"type": "operation_pinned", **names, "machine": row["machine"], "start": start}

    def hold(self):
        kind = self.rng.choice(["job_held", "job_released"])
        return self.jobs and {"type": kind, "job": self.rng.choice(self.jobs[:3])}

    def job_replaced(self):
        job = {"operations": self.job_added()["job"]["operations"]}
        return self.jobs and {
            "type": "job_replaced",
            "job": job | {"id": self.rng.choice(self.jobs)},
        }

    def delivery(self):
        if not (materials := self.problem.get("materials")):
            return None
        rows = [{"at": self.near(self.now, 0, 90), "quantity": 20}] * self.rng.randint(0, 2)
        material = self.rng.choice(materials)["id"]
        return {"type": "delivery_changed", "material": material, "deliveries": rows}

    def progress(self):
        rng, now = self.rng, self.now
        rows = [row for row in self.rows if row["start"] <= now + 10]
        if not rows:
            return None
        row, state = (
            rng.choice(rows),
            rng.choice(["not_started", "setup", "running", "paused", "done", "done"]),
        )
        start = min(now, self.near(row["start"], 5, 5))
        end = min(now, max(start, self.near(row["end"], 8, 8)))
        fields = {
            "not_started": {},
            "setup": self.some(start=start),
            "paused": self.some(start=start, end=end, done_quantity=1),
            "running": self.some(start=start, remaining=rng.randint(0, 30)),
            "done": self.some(start=start, end=end),
        }[state]
        if state != "not_started" and rng.random() < 0.15:
            fields["machine"] = rng.choice(self.machines)
        fields |= self.some(at=min(now, self.near(now, 15, 10)))
        names = {"job": row["job"], "operation": row["operation"]}
        return {"type": "operation_progress", **names, "state": state, **fields}

"""A floor that follows its dispatch lists, more or less. It knows the truth, and sends messages."""

from dataclasses import dataclass

from shoploom.domain.revision.index import Index
from shoploom.schemas.problem import Problem
from tests.simulation.plant import PLANT, is_open

STEP = 5
_MACHINES = {machine["id"]: machine for machine in PLANT["machines"]}


@dataclass
class Truth:
    """An operation that has begun, or is being set up."""

    machine: str
    state: str
    left: float
    ready_at: int
    pausable: bool
    start: int | None = None
    end: int | None = None


class Floor:
    def __init__(self, rng):
        self.rng, self.now = rng, 0
        self.truth: dict[tuple[str, str], Truth] = {}
        self.messages = []
        """Each with the machine or resource that it is about."""
        self.away = {}
        """Until when each machine or crew is."""
        self._open, self._lists, self._index = {}, {}, None

    def take(self, problem: Problem, schedule):
        self._index = Index.of(problem)
        rows = [row for row in schedule["operations"] if row.get("state") != "done"]
        rows.sort(key=lambda row: row.get("resumes", row)["start"])
        self._lists = {name: [row for row in rows if row["machine"] == name] for name in _MACHINES}

    def run_until(self, until):
        while self.now < until:
            for machine in _MACHINES:
                if self._works(machine):
                    self._dispatch(machine)
            self._disturb()
            working = {machine for machine in _MACHINES if self._works(machine)}
            self.now += STEP
            for key, truth in list(self._open.items()):
                if truth.machine in working:
                    self._work_on(key, truth)
            for name in [name for name, (back, _) in self.away.items() if back <= self.now]:
                kind = "machine" if name in _MACHINES else "resource"
                if not self.away.pop(name)[1]:
                    self._send(name, {"type": f"{kind}_up", kind: name, "at": self.now})

    def _works(self, machine):
        stated = _MACHINES[machine]
        crew = "early crew" if self.now % 1440 < 840 else "late crew"
        is_staffed = "needs" not in stated or crew not in self.away
        return (
            machine not in self.away
            and is_staffed
            and ("calendar" not in stated or is_open(self.now))
        )

    def _on(self, machine):
        busy = ("setup", "running")
        return [key for key, at in self._open.items() if at.machine == machine and at.state in busy]

    def _dispatch(self, machine):
        stated, busy, load = _MACHINES[machine], self._on(machine), None
        rush = busy and machine.startswith("mill") and self.rng.random() < 0.004
        if busy and not (rush or stated.get("unlimited")):
            return
        for row in self._lists.get(machine, ()):
            key = row["job"], row["operation"]
            is_due = rush or row.get("resumes", row)["setup_start"] <= self.now + 30
            if is_due and self._can_begin(key, machine) and load in (None, row.get("batch")):
                if rush:
                    self._put_aside(busy[0])
                self._begin(key, row)
                if (load := row.get("batch")) is None and not stated.get("unlimited"):
                    return

    def _can_begin(self, key, machine):
        if truth := self.truth.get(key):
            is_stranded = (
                truth.machine != machine and self.away.get(truth.machine, (0, True))[1] is False
            )
            return (truth.state, truth.machine) == ("paused", machine) or (
                truth.state == "running" and is_stranded
            )
        for other, arc in self._index.predecessors(key):
            before = self.truth.get(other)
            if (
                before is None
                or before.start is None
                or (arc.transfer_share == 1 and before.state != "done")
            ):
                return False
        is_elsewhere = any(job == key[0] for job, _ in self._open)
        return not (self._index.job(key[0]).is_open and is_elsewhere)

    def _begin(self, key, row):
        truth, machine = self.truth.get(key), row["machine"]
        if truth and truth.machine == machine:
            truth.state = "running"
            self._report(key, "running", start=self.now, remaining=truth.left)
            return
        noise = 1 if "batch" in row else self.rng.uniform(0.7, 1.4)
        work = self._index.option(key, machine).work / 1e6 * noise
        setup = STEP * self.rng.randint(1, 5) if row["setup_start"] < row["start"] else 0
        pausable = self._index.operation(key).pausable
        self.truth[key] = self._open[key] = Truth(
            machine, "setup", round(work, 1), self.now + setup, pausable
        )
        if setup:
            self._report(key, "setup", start=self.now)
        else:
            self._start(key, self.truth[key])

    def _start(self, key, truth):
        truth.state, truth.start = "running", self.now
        self._report(key, "running", start=self.now)

    def _put_aside(self, key):
        truth = self.truth[key]
        if truth.state == "setup":
            del self.truth[key], self._open[key]
            self._report(key, "not_started", machine=truth.machine)
            return
        truth.state = "paused"
        if self.rng.random() < 0.5:  # Otherwise only the next start shows it.
            self._report(key, "paused", end=self.now, remaining=truth.left)

    def _work_on(self, key, truth):
        if truth.state == "setup" and truth.ready_at <= self.now:
            self._start(key, truth)
        elif truth.state == "running":
            truth.left = round(max(truth.left - STEP, 0), 1)
            if not truth.left:
                # The clock at the machine runs a little fast, so the next start may overlap this.
                truth.state, truth.end = "done", self.now + self.rng.choice([0, 0, 0.5])
                self._report(key, "done", end=truth.end)
                del self._open[key]
            elif self.rng.random() < 0.02:
                self._report(key, "running", remaining=truth.left)

    def _disturb(self):
        rng = self.rng
        if not is_open(self.now) or rng.random() > 0.006:
            return
        name = rng.choice(["saw", "mill-1", "mill-2", "bench", "early crew", "late crew"])
        if name not in self.away:
            kind, end = (
                "machine" if name in _MACHINES else "resource",
                self.now + STEP * rng.randint(2, 90),
            )
            self.away[name] = end, (is_told := rng.random() < 0.5)
            event = {"type": f"{kind}_down", kind: name, "start": self.now}
            self._send(name, event | ({"end": end} if is_told else {}))

    def _report(self, key, state, **fields):
        machine = fields.pop("machine", None) or self.truth[key].machine
        names = {"job": key[0], "operation": key[1], "machine": machine}
        # Messages of one moment are a second apart, as they would be.
        at = round(
            self.now
            + 0.001
            * sum(each["at"] >= self.now for _, each in self.messages[-20:] if "state" in each),
            3,
        )
        self._send(
            machine, {"type": "operation_progress", **names, "state": state, "at": at, **fields}
        )

    def _send(self, about, event):
        self.messages.append((about, event))

"""A floor, an ERP and an unreliable network around a chain of revisions, held to the truth."""

import random
import time
from dataclasses import dataclass, field

import orjson

from shoploom.schemas.limits import Limits
from shoploom.solver.accepting import load_request, revise
from shoploom.solver.reschedule import repair
from tests.revising import PRESENT, Link, added, cancelled, changed, event
from tests.simulation.floor import Floor
from tests.simulation.plant import DAY, PLANT, WEEK, is_open, order
from tests.simulation.truth import assert_true

_CALLS_AT = (420, 660, 900, 1140)
_TWIN_EVERY = 5


@dataclass
class Cost:
    """Of one call."""

    week: int
    seconds: float
    stored_bytes: int
    rows: int


@dataclass
class Simulation:
    seed: int
    settings: dict
    """`tracking`, and perhaps `keep_finished`."""
    iterations: int = 20
    has_twin: bool = True
    """A second chain, which gets the floor's messages in other batches and in another order."""
    costs: list[Cost] = field(default_factory=list)

    def __post_init__(self):
        self.rng = random.Random(self.seed)
        self.floor = Floor(self.rng)
        first = order(self.rng, "WO-00001", 0)
        self.link = self.twin = Link.at_work(PLANT | {"jobs": [first]}, 0, **self.settings)
        self.in_transit, self.delivered, self.withheld = [], {}, []
        self.orders, self.cancelled, self.held = {first["id"]: first}, set(), []

    def run(self, days):
        first = self.floor.now // DAY
        for now in (
            day * DAY + minute for day in range(first, first + days) for minute in _CALLS_AT
        ):
            if is_open(now):
                self._call(now)
        return self

    def _call(self, now):
        self.floor.run_until(now)
        messages, orders = self._arrivals(), self._from_the_erp(now)
        self.link = self._revised(now, [*orders, *messages])
        assert_true(self)
        self.floor.take(self.link.request.problem, self.link.schedule)
        if self.has_twin:
            self._tell_the_twin(now, orders, messages)

    def _revised(self, now, events):
        solver = {"iterations": self.iterations, "seed": 1, "threads": 1}
        call = {"now": now, "events": events, "freeze": self.rng.choice([0, 60]), "solver": solver}
        began = time.process_time()
        revision = revise(self.link.request, self.link.schedule, call, Limits(), at=PRESENT)
        stored = revision.model_dump_json(by_alias=True, exclude_unset=True)
        revision = load_request(orjson.loads(stored))
        schedule = orjson.dumps(repair(revision).best.schedule)
        link = Link(revision, orjson.loads(schedule))
        seconds, size = time.process_time() - began, len(stored) + len(schedule)
        self.costs.append(Cost(now // WEEK + 1, seconds, size, len(link.rows)))
        return link

    def _arrivals(self):
        """Some messages are late, some come twice, and none is in order."""
        rng = self.rng
        for about, message in self.floor.messages:
            for _ in range(1 + (rng.random() < 0.1)):
                self.in_transit.append([rng.choice([0, 0, 0, 0, 0, 0, 1, 3]), about, message])
        self.floor.messages = []
        arrived = [message for delay, _, message in self.in_transit if not delay]
        self.in_transit = [[delay - 1, *rest] for delay, *rest in self.in_transit if delay]
        rng.shuffle(arrived)
        for message in arrived:
            if "state" in message:
                self.delivered.setdefault((message["job"], message["operation"]), []).append(
                    message
                )
        return arrived

    def _from_the_erp(self, now):
        rng, events = self.rng, []
        for _ in range(rng.choice([1, 1, 2])):
            job = order(rng, f"WO-{len(self.orders) + 1:05}", now)
            if rng.random() < 0.1:
                job |= {"due": now + 300, "weight": 10}
            self.orders[job["id"]] = job
            events.append(
                added(
                    job["id"],
                    *job["operations"],
                    **{k: v for k, v in job.items() if k not in ("id", "operations")},
                )
            )
        events += [event("job_released", name) for name in self.held]
        planned = [row for row in self.link.schedule["operations"] if row["state"] == "planned"]
        row, draw, self.held = rng.choice(planned) if planned else None, rng.random(), []
        if row and draw < 0.05:
            self.cancelled.add(row["job"])
            events += [cancelled(row["job"])] * 2
        elif row and draw < 0.1:
            events.append(changed(row["job"], quantity=rng.choice([10, 25]), due=now + 2 * DAY))
        elif row and draw < 0.15:
            self.held = [row["job"]]
            events.append(event("job_held", row["job"]))
        elif draw < 0.2:
            pin = {"machine": "drying", "start": now + DAY + 0.5}
            job = {
                "id": f"WO-{len(self.orders) + 1:05}",
                "operations": [{"options": [{"machine": "drying", "duration": 60}], "pin": pin}],
            }
            self.orders[job["id"]] = job
            events.append({"type": "job_added", "job": job})
        if now % DAY == _CALLS_AT[0]:
            deliveries = [{"at": now + DAY - 1, "quantity": 60}]
            events.append(event("delivery_changed", material="bar", deliveries=deliveries))
        return events

    def _tell_the_twin(self, now, orders, messages):
        self.withheld += messages
        is_due = len(self.costs) % _TWIN_EVERY == 0
        batch = self.rng.sample(self.withheld, len(self.withheld)) if is_due else []
        self.twin = Link(self.twin.revision(now, *orders, *batch), None)
        if is_due:
            self.withheld, ours, theirs = [], self.link.past, self.twin.past
            assert ours == theirs, [
                (at, ours.get(at), theirs.get(at))
                for at in ours | theirs
                if ours.get(at) != theirs.get(at)
            ]

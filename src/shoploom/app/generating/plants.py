"""Whole plants, with shifts, people, tools and material. Times are in minutes.

The seed decides the plant as well as its orders. Order books that differ only in tightness or load
have the same plant and the same work.
"""

import json
import math
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from statistics import fmean
from typing import Any, NamedTuple

from shoploom.app.generating.thesis import Document

_DAY = 24 * 60
_WEEK = 7 * _DAY
_FIRST_MONDAY = date(2027, 1, 4)
_SHIFTS = {
    "early": [(6, 14)],
    "late": [(14, 22)],
    "two shifts": [(6, 22)],
    "three shifts": [(0, 24)],
    "days": [(7, 12), (13, 16)],
}
"""Hours of the day, from Monday to Friday."""
_BACKLOG = 0.25
"""The share of the orders that are there at the start."""
_ORDERS_OF_A_SMALL_PLANT = 200
_LAST_WEEK = 4000
"""Of deliveries, since a material may have 10,000 at most."""


@dataclass(frozen=True)
class OrderBook:
    orders: int = 100
    tightness: tuple[float, float] = (1.5, 3.0)
    """An order is due after its time in an empty plant, times a factor from this range."""
    load: float = 0.9
    """The work that arriving orders bring to the busiest work centre, as a share of its hours."""


def builder(seed: int, book: OrderBook) -> Document:
    """A machine builder: lots of parts are machined, and each order is assembled from several."""
    plant = _Plant(seed, book)
    rng = plant.rng
    cutting = {"lathe": rng.randint(2, 3), "mill": rng.randint(2, 3), "drill": 2, "grinder": 1}
    for shift in ("early", "late"):
        plant.crew(f"{shift} machinists", rng.randint(2, 3), shift, "machinist")
        plant.crew(f"{shift} setters", 1, shift, "setter", "machinist")
    plant.crew("fitters", rng.randint(4, 6), "days", "fitter")
    plant.crew("testers", 1, "days", "tester", "fitter")
    tended = [_need("setter", during="setup"), _need("machinist", 0.5, "run")]
    plant.center("saw", 1, "two shifts", needs=tended, setup={"default": 10})
    for name, count in cutting.items():
        setup = {"default": rng.randrange(20, 65, 5)}
        plant.center(name, count, "two shifts", tended, setup=setup)
    plant.center("hardener", 1, None, unlimited=True)
    plant.center("bay", rng.randint(3, 4), "days", [_need("fitter", 2)])
    plant.center("test rig", 1, "days", [_need("tester")])

    def part_route() -> list[Document]:
        centers = rng.sample(list(cutting), rng.randint(2, 3))
        route = [_step("saw", 10, rng.randint(1, 4))]
        # A centre has more machines because its work takes longer.
        route += [_step(center, 10, rng.randint(3, 10) * cutting[center]) for center in centers]
        if rng.random() < 0.2:
            route.insert(-1, _step("hardener", rng.choice((1, 2)) * _DAY))
        return route

    parts = {f"part {n + 1}": part_route() for n in range(rng.randint(14, 22) * plant.size)}
    models = [
        (rng.sample(list(parts), rng.randint(3, 6)), rng.randrange(180, 480, 30))
        for _ in range(rng.randint(4, 7) * plant.size)
    ]
    lots: dict[str, Document] = {}
    spare: Counter[str] = Counter()
    for number in range(1, book.orders + 1):
        (its_parts, fitting), new_lots = rng.choice(models), []
        for part in its_parts:
            if not spare[part]:
                spare[part] = rng.randint(1, 4)
                quantity = spare[part] * rng.choice((2, 4, 6))
                lots[part] = _job(f"{part} for SO-{number}", parts[part], quantity, family=part)
                new_lots.append(lots[part])
            spare[part] -= 1
        route = [
            _step("bay", fitting, consumes=[{"material": "motor", "quantity": 1}]),
            _step("test rig", rng.choice((45, 60, 90)), pausable=False),
        ]
        order = _job(f"SO-{number}", route, 1, after=[lots[part]["id"] for part in its_parts])
        plant.order(order, new_lots)
    return plant.document()


def moulder(seed: int, book: OrderBook) -> Document:
    """An injection moulder: long runs on presses, one mould a product, and few setters."""
    plant = _Plant(seed, book)
    rng, sizes = plant.rng, ("small", "medium", "large")
    plant.crew("early setters", 1, "early", "setter")
    plant.crew("late setters", 1, "late", "setter", "printer")
    plant.crew("printers", 2, "two shifts", "printer")
    for size, minutes in zip(sizes, (45, 75, 120), strict=True):
        setup = {"default": minutes + rng.randrange(0, 45, 15)}
        needs = [_need("setter", during="setup")]
        plant.center(size, rng.randint(3, 4), "three shifts", needs, setup=setup)
    plant.center("print", 2, "two shifts", [_need("printer")], setup={"default": 30})

    class Mould(NamedTuple):
        name: str
        presses: Sequence[str]
        cycle: Document
        resin: str
        ink: str | None

    moulds = []
    for number in range(max(3, min(book.orders // 3, 60 * plant.size))):
        smallest = rng.randrange(len(sizes))
        presses = sizes[smallest : smallest + rng.randint(1, 2)]
        cycle = {"per_unit": rng.randint(20, 70) / 100, "cycle_size": rng.choice((1, 2, 4, 8))}
        ink = f"ink {rng.randint(1, 4)}" if rng.random() < 0.35 else None
        moulds.append(Mould(f"mould {number + 1}", presses, cycle, rng.choice(("PP", "ABS")), ink))
    # A few products make most of the orders.
    popularity = [1 / (rank + 5) for rank in range(len(moulds))]
    ordered = rng.choices(moulds, popularity, k=book.orders)
    plant.resources += [{"id": name} for name in dict.fromkeys(mould.name for mould in ordered)]
    for number, mould in enumerate(ordered, 1):
        shots = rng.randrange(500, 4000, 100)
        moulding = {
            "options": [{"work_center": press} | mould.cycle for press in mould.presses],
            "needs": [mould.name],
            "consumes": [{"material": mould.resin, "quantity": shots // 10}],
        }
        route = [moulding]
        if mould.ink:
            moulding["wait_after"] = 120
            route.append(_step("print", shots // 8, family=mould.ink))
        quantity = shots * mould.cycle["cycle_size"]
        plant.order(_job(f"MO-{number}", route, quantity, family=mould.name))
    return plant.document()


def factory(seed: int, book: OrderBook) -> Document:
    """A metal works with most features at once: fixtures, an oven, overlap, coats, assemblies."""
    plant = _Plant(seed, book)
    rng, cutting = plant.rng, ("lathe", "mill", "drill")
    for shift in ("early", "late"):
        plant.crew(f"{shift} crew", rng.randint(4, 5), shift, "operator")
        plant.crew(f"{shift} setters", 1, shift, "setter", "operator")
    plant.crew("painters", 2, "two shifts", "painter", "operator")
    plant.resources.append({"id": "fixture", "capacity": 2 * plant.size})
    plant.center("saw", 2, "two shifts", [_need("operator")], setup={"default": rng.randint(5, 20)})
    for name in cutting:
        needs = [_need("setter", during="setup"), _need("operator", rng.choice((0.5, 1)), "run")]
        setup = {"default": rng.randint(15, 40), "anticipatory": rng.random() < 0.7}
        plant.center(name, 2, "two shifts", needs, setup=setup)
    plant.center("oven", 1, "three shifts", batch={"capacity": rng.choice((80, 100, 120))})
    to_white = {"default": 15, "to_family": {"white": 45}}
    plant.center("paint", 2, "two shifts", [_need("painter")], setup=to_white)
    plant.center("plater", 1, None, unlimited=True)
    plant.center("bench", 1, "two shifts", [_need("operator")])

    def product_route() -> list[Document]:
        steel = [{"material": "steel", "per_unit": rng.randint(1, 3)}]
        route = [_step("saw", rng.randint(5, 15), rng.randint(5, 30) / 10, consumes=steel)]
        if rng.random() < 0.3:
            route[0]["transfer_batch"] = 5
        for center in rng.sample(cutting, rng.randint(1, 3)):
            route.append(_step(center, rng.randint(5, 20), rng.randint(20, 120) / 10))
            if center == "mill" and rng.random() < 0.6:
                route[-1]["needs"] = ["fixture"]
        if rng.random() < 0.4:
            heat, minutes = rng.choice((("anneal", 180), ("temper", 120)))
            route.append(_step("oven", minutes, family=heat, pausable=False, wait_after=45))
        if (finish := rng.random()) < 0.5:
            colour = rng.choice(("white", "grey", "blue"))
            primer = _step("paint", 10, rng.randint(10, 30) / 10, family=colour, max_wait_after=90)
            route += [primer, _step("paint", rng.randint(15, 30), family=colour)]
        elif finish < 0.65:
            route.append(_step("plater", _DAY))
        return route

    products = [(f"F{n % 6 + 1}", product_route()) for n in range(30 * plant.size)]

    def lot(name: str) -> Document:
        family, route = rng.choice(products)
        return _job(name, route, rng.randint(10, 40), family=family)

    for number in range(1, book.orders + 1):
        name = f"WO-{number}"
        if rng.random() < 0.15:
            parts = [lot(f"{name}.{n + 1}") for n in range(2)]
            route = [_step("bench", rng.randint(40, 150))]
            plant.order(_job(name, route, 1, after=[part["id"] for part in parts]), parts)
        else:
            plant.order(lot(name))
    return plant.document() | {"transport": {"default": rng.randint(5, 10)}}


PLANTS: dict[str, Callable[[int, OrderBook], Document]] = {
    "builder": builder,
    "moulder": moulder,
    "factory": factory,
}


class _Center(NamedTuple):
    machines: float
    open_share: float
    """Of the week."""
    setup: float


class _Plant:
    """Collects machines, people and orders, and then dates the orders and buys their material."""

    def __init__(self, seed: int, book: OrderBook) -> None:
        self.rng, self.book = random.Random(seed), book
        self.size = math.ceil(math.sqrt(book.orders / _ORDERS_OF_A_SMALL_PLANT))
        """Multiplies machines and people, so that more orders do not only take longer."""
        self.monday = _FIRST_MONDAY + timedelta(weeks=self.rng.randrange(48))
        self.machines: list[Document] = []
        self.resources: list[Document] = []
        self.centers: dict[str, _Center] = {}
        self.orders: list[tuple[Document, Sequence[Document]]] = []

    def crew(self, name: str, people: int, calendar: str, *groups: str) -> None:
        crew = {"id": name, "capacity": people * self.size, "calendar": calendar}
        self.resources.append(crew | {"groups": list(groups)})

    def center(
        self,
        name: str,
        count: int,
        calendar: str | None,
        needs: Sequence[Document] = (),
        **fields: Any,
    ) -> None:
        hours = 5 * sum(end - start for start, end in _SHIFTS[calendar]) if calendar else 7 * 24
        setup = fields.get("setup", {}).get("default", 0)
        if fields.get("unlimited"):
            self.centers[name] = _Center(math.inf, hours * 60 / _WEEK, setup)
        else:
            count *= self.size
            # An oven holds about two lots.
            lots = 2 if "batch" in fields else 1
            self.centers[name] = _Center(count * lots, hours * 60 / _WEEK, setup)
        fields |= ({"calendar": calendar} if calendar else {}) | ({"needs": needs} if needs else {})
        self.machines += [
            {"id": f"{name} {number + 1}", "work_center": name} | fields for number in range(count)
        ]

    def order(self, job: Document, parts: Sequence[Document] = ()) -> None:
        """`parts` are jobs that are released with it, and have no due date of their own."""
        self.orders.append((job | {"weight": self.rng.choice((1, 1, 1, 2, 2, 4))}, parts))

    def document(self) -> Document:
        holiday = self.monday + timedelta(weeks=self.rng.randint(1, 3), days=self.rng.randrange(5))
        used = {each.get("calendar") for each in (*self.machines, *self.resources)}
        jobs = self._dated_jobs()
        document = {
            "start": f"{self.monday}T00:00",
            "timezone": self.rng.choice(("Europe/Berlin", "America/Chicago", "Asia/Bangkok")),
            "calendars": [_calendar(name, holiday) for name in _SHIFTS if name in used],
            "resources": self.resources,
            "materials": self._materials(jobs),
            "machines": self.machines,
            "jobs": jobs,
        }
        # Jobs of one product share their route, which a caller must be free to change for one.
        copy: Document = json.loads(json.dumps(document))
        return copy

    def _dated_jobs(self) -> list[Document]:
        work: dict[str, float] = defaultdict(float)
        for order, parts in self.orders:
            for job in (*parts, order):
                for step in job["operations"]:
                    for option in step["options"]:
                        share = self._minutes(job, option) / len(step["options"])
                        work[option["work_center"]] += share
        span = max(minutes / self.centers[name].machines for name, minutes in work.items())
        jobs = []
        lead_times: dict[str, float] = {}
        for number, (order, parts) in enumerate(self.orders):
            arrival = max(0.0, number / len(self.orders) - _BACKLOG) * span / self.book.load
            day = int(arrival // _DAY)
            for job in (*parts, order):
                own = sum(
                    fmean(self._minutes(job, option) for option in step["options"])
                    + step.get("wait_after", 0)
                    for step in job["operations"]
                )
                waits_for = (lead_times[name] for name in job.get("after", ()))
                lead_times[job["id"]] = own + max(waits_for, default=0.0)
            allowed = self.rng.uniform(*self.book.tightness) * lead_times[order["id"]]
            due = self.monday + timedelta(days=day + int(allowed // _DAY))
            # What would be due at the weekend is due on Monday.
            due += timedelta(days=7 - due.weekday() if due.weekday() > 4 else 0)
            release = {"release": day * _DAY}
            jobs += [*(part | release for part in parts), order | release | {"due": str(due)}]
        return jobs

    def _minutes(self, job: Document, option: Document) -> float:
        """With its setup, and stretched by the hours in which the work centre is closed."""
        center = self.centers[option["work_center"]]
        cycles = math.ceil(job["quantity"] / option.get("cycle_size", 1))
        work: float = option.get("duration", 0) + option.get("per_unit", 0) * cycles
        return (center.setup + work) / center.open_share

    def _materials(self, jobs: list[Document]) -> list[Document]:
        """Each Monday's delivery is for that week's orders, but a part of it comes on Wednesday."""
        weekly: dict[str, Counter[int]] = defaultdict(Counter)
        for job in jobs:
            for use in (use for step in job["operations"] for use in step.get("consumes", ())):
                amount = use.get("quantity", 0) + use.get("per_unit", 0) * job["quantity"]
                weekly[use["material"]][min(job["release"] // _WEEK, _LAST_WEEK)] += amount
        materials = []
        for name, amounts in weekly.items():
            on_time, deliveries = self.rng.uniform(0.5, 0.8), []
            for week, amount in amounts.items():
                first = math.ceil(on_time * amount)
                deliveries += [
                    {"at": week * _WEEK + day * _DAY, "quantity": quantity}
                    for day, quantity in ((0, first), (2, amount - first))
                    if quantity
                ]
            stock = deliveries.pop(0)["quantity"] if 0 in amounts else 0
            materials.append({"id": name, "stock": stock, "deliveries": deliveries})
        return materials


def _calendar(name: str, holiday: date) -> Document:
    days = ["mon", "tue", "wed", "thu", "fri"]
    shifts = [
        {"days": days, "start": f"{start:02}:00", "end": f"{end:02}:00"}
        for start, end in _SHIFTS[name]
    ]
    return {"id": name, "shifts": shifts, "holidays": [str(holiday)]}


def _need(group: str, amount: float = 1, during: str = "all") -> Document:
    return {"group": group, "amount": amount, "during": during}


def _step(center: str, duration: float, per_unit: float = 0, **fields: Any) -> Document:
    option = {"work_center": center, "duration": duration}
    return {"options": [option | ({"per_unit": per_unit} if per_unit else {})], **fields}


def _job(name: str, route: list[Document], quantity: int, **fields: Any) -> Document:
    return {"id": name, "quantity": quantity, **fields, "operations": route}

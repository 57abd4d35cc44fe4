"""A small plant that has every feature of the model, and the orders that it gets."""

DAY, WEEK = 1440, 7 * 1440
OPENS, CLOSES = 6 * 60, 22 * 60
_DAYS = ["mon", "tue", "wed", "thu", "fri"]
_OPERATOR = {"group": "operators", "amount": 0.5, "during": "run"}


def _calendar(name, start, end):
    return {"id": name, "shifts": [{"days": _DAYS, "start": start, "end": end}]}


def _mill(name):
    setup = {
        "default": 15,
        "between": [{"from": "steel", "to": "brass", "duration": 25, "cost": 9}],
    }
    needs = [_OPERATOR, {"resource": "setter", "during": "setup"}]
    return {"id": name, "work_center": "mills", "calendar": "open", "setup": setup, "needs": needs}


PLANT = {
    "start": "2027-01-04T00:00",
    "calendars": [
        _calendar("open", "06:00", "22:00"),
        _calendar("early", "06:00", "14:00"),
        _calendar("late", "14:00", "22:00"),
    ],
    "machines": [
        {"id": "saw", "calendar": "open", "cost_rate": 0.5, "setup": {"default": 10}},
        _mill("mill-1"),
        _mill("mill-2"),
        {"id": "oven", "batch": {"capacity": 40}},
        {"id": "drying", "unlimited": True},
        {"id": "bench", "calendar": "open", "needs": [_OPERATOR]},
    ],
    "resources": [
        {"id": "early crew", "capacity": 2, "calendar": "early", "groups": ["operators"]},
        {"id": "late crew", "calendar": "late", "groups": ["operators"]},
        {"id": "setter", "calendar": "open"},
        {"id": "jig"},
    ],
    "transport": {"default": 5},
    "materials": [{"id": "bar", "stock": 400}],
}


def is_open(time):
    return time % WEEK < 5 * DAY and OPENS <= time % DAY < CLOSES


def _on(place, **fields):
    where = {"work_center": place} if place == "mills" else {"machine": place}
    option = {
        name: fields.pop(name) for name in ("duration", "per_unit", "cycle_size") if name in fields
    }
    return {"options": [where | option], **fields}


def order(rng, name, now):
    cut = _on("saw", per_unit=3, consumes=[{"material": "bar", "per_unit": 1}])
    mill = _on("mills", duration=20, per_unit=6)
    routings = [
        {
            "operations": [
                cut | {"transfer_batch": 5},
                mill,
                _on("bench", duration=40, needs=["jig"]),
            ]
        },
        {
            "operations": [
                mill,
                _on("oven", duration=120, max_wait_after=90, pausable=False),
                _on("drying", duration=240, wait_after=30),
                _on("bench", per_unit=15, cycle_size=8),
            ]
        },
        {
            "routing": "graph",
            "operations": [
                cut,
                mill,
                _on("bench", duration=50, after=[{"operation": "1"}, {"operation": "2"}]),
            ],
        },
        {"routing": "open", "operations": [mill | {"needs": ["jig"]}, _on("bench", duration=30)]},
    ]
    due = now + rng.randint(2, 5) * DAY
    job = {"id": name, "release": now, "due": due, "quantity": rng.choice([10, 15, 20])}
    job |= {"family": rng.choice(["steel", "brass"]), "attributes": {"customer": "Acme"}}
    return job | rng.choice(routings) | ({"deadline": due + DAY} if rng.random() < 0.2 else {})

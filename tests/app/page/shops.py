"""Shops for the page's tests. The small ones have one best schedule, argued in the docstring."""

import random

ORDERS_CSV = """job,operation,machine,duration,due
A,cut,saw,60,2040-03-05 09:00
A,mill,mill-1,120,2040-03-05 09:00
A,mill,mill-2,240,2040-03-05 09:00
"""
"""From 06:00, A is cut until 07:00 and is just in time on mill-1; on mill-2 it is 2 h late."""


def step(machine, duration, **more):
    return {"options": [{"machine": machine, "duration": duration}], **more}


def two_day_shop():
    """One press, working 08:00-16:00 from Monday 5 March 2040.

    RUSH runs 08:00-10:00 and is on time. After an hour's setup BULK runs from 11:00, pauses
    overnight and ends on Tuesday at 11:00, 19 h late. The other order would make both late.
    """
    shift = {"days": ["mon", "tue"], "start": "08:00", "end": "16:00"}
    setup = {"default": 60, "initial_family": "steel"}
    return {
        "name": "Press shop",
        "start": "2040-03-05T08:00",
        "timezone": "Europe/Berlin",
        "calendars": [{"id": "days", "shifts": [shift]}],
        "machines": [{"id": "press", "calendar": "days", "setup": setup}],
        "jobs": [
            {"id": "RUSH", "family": "steel", "due": 120, "operations": [step("press", 120)]},
            {"id": "BULK", "family": "brass", "due": 480, "operations": [step("press", 480)]},
        ],
    }


def two_mill_shop():
    """From 06:00, A and then B take two hours each on mill-1, and both are just in time.

    A could also take four hours on mill-2. Nothing can use the saw.
    """
    either = [{"machine": "mill-1", "duration": 120}, {"machine": "mill-2", "duration": 240}]
    return {
        "name": "Two mills",
        "start": "2040-03-05T06:00",
        "timezone": "Europe/Berlin",
        "machines": [{"id": "mill-1"}, {"id": "mill-2"}, {"id": "saw"}],
        "jobs": [
            {"id": "A", "due": 120, "operations": [{"options": either}]},
            {"id": "B", "due": 240, "operations": [step("mill-1", 120)]},
        ],
    }


def whole_plant():
    """Ann saws FRAME 06:00-07:40, and it is bent 06:55-07:45, ten pieces at a time.

    It shares the oven with LID until 08:45. KIT is then packed until 09:45, 45 minutes too late.
    """
    shift = {"days": ["mon"], "start": "06:00", "end": "14:00"}
    frame = [
        step("saw", 100, transfer_batch=10, needs=["Ann"]),
        step("bender", 50),
        step("oven", 60, size=6),
    ]
    lid = [step("oven", 60, size=3)]
    return {
        "start": "2040-03-05T06:00",
        "calendars": [{"id": "early", "shifts": [shift]}],
        "resources": [{"id": "Ann", "calendar": "early"}],
        "machines": [
            {"id": "saw"},
            {"id": "bender"},
            {"id": "oven", "batch": {"capacity": 10}},
            {"id": "packer", "unlimited": True},
        ],
        "jobs": [
            {"id": "FRAME", "quantity": 100, "attributes": {"buyer": "Acme"}, "operations": frame},
            {"id": "LID", "release": 100, "due": 165, "operations": lid},
            {"id": "KIT", "after": ["FRAME"], "deadline": 180, "operations": [step("packer", 60)]},
        ],
    }


def fast_or_cheap_shop():
    """One operation and three machines, so the front is (10, 90), (20, 30) and (60, 10)."""
    ways = {"fast": (10, 90), "fair": (20, 30), "cheap": (60, 10)}
    options = [{"machine": m, "duration": d, "cost": c} for m, (d, c) in ways.items()]
    return {
        "machines": [{"id": machine} for machine in ways],
        "jobs": [{"id": "A", "operations": [{"options": options}]}],
    }


def random_shop(jobs, machines):
    """Every job visits every machine, and most are late, so no search ends by proof."""
    rng = random.Random(1)
    names = [f"M{number}" for number in range(1, machines + 1)]

    def job(number):
        steps = [step(name, rng.randint(5, 99)) for name in rng.sample(names, machines)]
        return {"id": f"J{number}", "due": 60 * machines, "operations": steps}

    return {
        "name": f"Random {jobs} × {machines}",
        "start": "2040-03-05T06:00",
        "machines": [{"id": name} for name in names],
        "jobs": [job(number) for number in range(1, jobs + 1)],
    }

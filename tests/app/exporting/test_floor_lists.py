"""What the lists and the chart tell the floor, from a schedule that is written out here."""

from datetime import datetime

import pytest

from shoploom.app.exporting.chart.axis import time_axis
from shoploom.app.exporting.wording import span_text
from shoploom.checker import check
from shoploom.domain.clock import Clock, to_ticks
from shoploom.schemas.problem import Problem
from tests.app.exporting.test_exports import DATED, SVG, book, chart, csv_rows, records

CLOCK = Clock(DATED["start"], DATED["timezone"])
DAY = 24 * 60


def job(name, machine, duration, needs=(), **fields):
    options = [{"machine": machine, "duration": duration}]
    return {"id": name, "operations": [{"options": options, "needs": [*needs]}], **fields}


PROBLEM = Problem.model_validate(
    {
        **DATED,
        "calendars": [
            {"id": "early", "shifts": [{"days": ["mon", "tue"], "start": "06:00", "end": "14:00"}]}
        ],
        "machines": [
            {"id": "saw", "calendar": "early", "setup": {"default": 30}},
            {"id": "oven", "batch": {"capacity": 9}, "downtime": [{"start": 600, "end": 900}]},
            {"id": "Painter", "unlimited": True},
        ],
        "resources": [{"id": "Ann", "calendar": "early"}, {"id": "jig"}],
        "jobs": [
            job("A", "saw", 500, ["Ann", "jig"], due="2027-03-01", quantity=40, family="f")
            | {"attributes": {"Customer": "=ACME", "Start": 7}},
            *(job(name, "oven", 400) for name in "BC"),
            *(job(name, "Painter", 300) for name in "DE"),
        ],
    }
)


def timed(**fields):
    times = ("setup_start", "start", "end")
    return fields | {f"{n}_at": CLOCK.iso(to_ticks(fields[n])) for n in times if n in fields}


def row(name, machine, start, end, **fields):
    place = {"job": name, "operation": "1", "machine": machine}
    return timed(**place | {"setup_start": start, "start": start, "end": end} | fields)


ROWS = [
    row(
        *("A", "saw", 30, DAY + 50),
        setup_start=0,
        segments=[timed(start=30, end=480), timed(start=DAY, end=DAY + 50)],
        resources=[
            timed(id="Ann", amount=1, start=0, end=480),
            timed(id="Ann", amount=1, start=DAY, end=DAY + 50),
            timed(id="jig", amount=1, start=0, end=DAY + 50),
        ],
    ),
    *(row(name, "oven", 0, 400, batch="load-1") for name in "BC"),
    *(row(name, "Painter", 0, 300) for name in "DE"),
]
SCHEDULE = {
    **{"objective": 410, "lower_bound": None, "optimal": False, "operations": ROWS},
    "metrics": check(PROBLEM, ROWS).metrics,
    "jobs": [{"id": "A", "completion": DAY + 50, "tardiness": 410}],
    "machines": [
        {"id": "saw", "utilization": 1, "non_working": [[480, DAY]]},
        {"id": "oven", "utilization": 0.3, "non_working": [[600, 900]]},
        {"id": "Painter", "utilization": 0, "unlimited": True},
    ],
    "resources": [{"id": name, "utilization": 1, "capacity": 1} for name in ("Ann", "jig")],
    "unscheduled": [{"job": "E", "operation": "2", "reason": "On hold."}],
}


def test_a_machines_list_says_how_long_with_whom_and_how_late():
    sheets = book(SCHEDULE, PROBLEM)
    (line,) = records(sheets["saw"])
    assert list(line.items())[6:] == [
        *(("Quantity", 40), ("Due", datetime(2027, 3, 1))),
        *(("Setup time (min)", 30), ("Run time (min)", 500), ("Pauses", "Mon 14:00 – Tue 06:00")),
        *(("People", "Ann"), ("Tools", "jig"), ("Late by", "6 h 50 min")),
        *(("Customer", "=ACME"), ("Start (job)", 7)),
    ]
    assert [line["Load"] for line in records(sheets["oven"])] == ["load-1", "load-1"]
    (late,) = records(sheets["Jobs"])
    assert (late["Due"].day, late["Late (hours)"], late["Late (days)"]) == (1, 6.83, 0.28)


def test_each_person_has_a_list():
    sheets = book(SCHEDULE, PROBLEM)
    assert [line["Dispatch list"] for line in records(sheets["Resources"])] == ["Ann", None]
    assert [(line["From"], line["Task"]) for line in records(sheets["Ann"])] == [
        (datetime(2027, 3, 1, 6), "set up and run"),
        (datetime(2027, 3, 2, 6), "run"),
    ]


def test_the_csv_adds_its_columns_at_the_end():
    first, *_, last = csv_rows(SCHEDULE, PROBLEM)
    assert list(first.items())[9:] == [
        *(("state", ""), ("due", "1080"), ("quantity", "40"), ("due_at", "2027-03-01")),
        *(("resources", "Ann; jig"), ("batch", ""), ("reason", "")),
        *(("job.Customer", "'=ACME"), ("job.Start", "7")),
    ]
    assert (last["state"], last["start"], last["reason"]) == ("unscheduled", "", "On hold.")


def test_the_chart_has_one_bar_for_a_load_and_a_track_for_each_unlimited_operation():
    drawn = chart(SCHEDULE, PROBLEM)
    bars = {
        g.findtext(f"{SVG}text"): g.find(f"{SVG}rect") for g in drawn.findall(f"{SVG}g[{SVG}rect]")
    }
    assert list(bars) == ["A", "B, C", "D", "E"]
    assert float(bars["D"].get("y")) + float(bars["D"].get("height")) < float(bars["E"].get("y"))
    assert {"Downtime", "Off shift", "Oven load"} <= {
        node.text for node in drawn.iter(f"{SVG}text")
    }


@pytest.mark.parametrize(("count", "shape"), [(40, (1400, 990)), (65, (990, 1400))])
def test_the_chart_keeps_to_the_size_of_its_sheet(count, shape):
    machines = [{"id": f"M{k}", "utilization": 0} for k in range(count)]
    drawn = chart(SCHEDULE | {"machines": machines, "operations": []}, PROBLEM)
    assert (float(drawn.get("width")), float(drawn.get("height"))) == pytest.approx(shape)


def test_a_day_is_named_over_its_own_hours_across_summer_time():
    days = time_axis(Clock("2027-03-27T06:00", "Europe/Berlin", "hour"), 50, 1200).upper
    assert [(day.start, day.end, day.names[0]) for day in days] == [
        *((0, 18, "Sat 27 Mar"), (18, 41, "Sun 28 Mar"), (41, 50, "Mon 29 Mar"))
    ]


def test_lateness_reads_in_days_and_hours():
    texts = [span_text(minutes, "minute") for minutes in (0.5, 45, 120, 1500, 2879)]
    assert texts == ["30 s", "45 min", "2 h", "1 d 1 h", "2 d"]

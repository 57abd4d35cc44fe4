"""Our own layout reaches every field of a problem."""

from datetime import date, datetime, time
from pathlib import Path

import pytest

from shoploom.app.exporting import template
from shoploom.schemas.limits import Limits
from tests.app.importing.support import START, load, refusal, repacked, routes, warnings, xlsx

ONE_JOB = [["job", "machine", "duration"], ["a", "m", 5]]


def test_every_field_of_a_job_has_a_column():
    imported = load(
        "job,operation,machine,work_center,duration,per_unit,cost,release,due,weight,quantity,"
        "job_family,operation_family,option_family,routing,after,wait_after,pausable,needs,"
        "pin_start,cost_rate\n"
        "a,cut,saw,saws,5,,,,,,,,,,,,,,,30,0.5\n"
        "b,cut,,saws,1,0.001,7,10,99,2,1500,red,green,blue,Open,a,15,no,jig; fitter,,\n"
    )
    assert imported.problem == {
        "machines": [{"id": "saw", "work_center": "saws", "cost_rate": 0.5}],
        "resources": [{"id": "jig"}, {"id": "fitter"}],
        "jobs": [
            {
                "id": "a",
                "operations": [
                    {
                        "id": "cut",
                        "options": [{"machine": "saw", "duration": 5}],
                        "pin": {"machine": "saw", "start": 30},
                    }
                ],
            },
            {
                **{"id": "b", "release": 10, "due": 99, "weight": 2, "quantity": 1500},
                **{"family": "red", "routing": "open", "after": ["a"]},
                "operations": [
                    {
                        **{"id": "cut", "family": "green", "wait_after": 15, "pausable": False},
                        "needs": ["jig", "fitter"],
                        "options": [
                            {"work_center": "saws", "duration": 1, "per_unit": 0.001}
                            | {"cost": 7, "family": "blue"}
                        ],
                    }
                ],
            },
        ],
    }


def test_a_family_goes_to_the_widest_thing_that_it_fits():
    whole, mixed = load(
        "job,operation,machine,duration,family\n"
        "a,1,m,1,red\na,2,m,1,\nb,1,m,1,red\nb,2,m,1,green\nb,2,n,1,blue\n"
    ).problem["jobs"]
    assert whole["family"] == "red"
    assert "family" not in mixed
    assert mixed["operations"][0]["family"] == "red"
    assert [option["family"] for option in mixed["operations"][1]["options"]] == ["green", "blue"]


@pytest.mark.parametrize(
    ("text", "durations"),
    [
        ("operation,duration\nsaw,1\nmill,2\ndrill,3", [1, 2, 3]),
        ("operation,duration\n100,3\n9,1\n0020,2", [1, 2, 3]),
        ("operation,duration\nOp10,2\nOp2,1", [1, 2]),
        ("operation,sequence,duration\nwash,3,3\nwash,1,1\nmill,2,2", [1, 2, 3]),
        ("duration\n1\n2", [1, 2]),
    ],
)
def test_the_order_of_operations(text, durations):
    header, *rows = text.splitlines()
    table = "\n".join([f"job,machine,{header}", *(f"a,m,{row}" for row in rows)])
    assert routes(load(table)) == {"a": [[("m", duration)] for duration in durations]}


def test_a_work_center_with_no_machines_is_one_machine():
    imported = load("job,work center,duration\na,paint,5\n")
    assert imported.problem["machines"] == [{"id": "paint", "work_center": "paint"}]
    assert "'paint'" in imported.warnings[0]


def test_a_workbook_describes_the_whole_plant():
    imported = load(
        xlsx(
            Notes=[["Ask Ann about the oven"]],
            Machines=[
                ["ID", "Work Center", "Calendar", "Cost rate", "Initial family", "Anticipatory"],
                ["m1", "mills", "days", 2, "red", False],
                ["m2", "mills"],
            ],
            Routing=[["job", "work_center", "duration", "needs"], ["a", "mills", 5, "jig"]],
            Jobs=[["id", "due", "family"], ["a", datetime(2027, 3, 2), "blue"], ["gone", 5]],
            Setups=[
                ["machine", "from", "to", "duration"],
                ["mills", "red", "blue", 10],
                ["m2", "red", "blue", 12],
                ["m1", None, "red", time(0, 20)],
                ["m1", None, None, 3],
            ],
            Shifts=[
                ["calendar", "machine", "days", "start", "end"],
                ["days", None, "Mon-Wed, Friday", time(6), "2 pm"],
                [None, "m2", "sat–mon", "22:00", 6],
            ],
            Holidays=[["calendar", "date"], ["days", date(2027, 3, 26)]],
            Overtime=[["calendar", "start", "end"], ["days", 600, 700]],
            Downtime=[["machine", "start", "end"], ["m2", datetime(2027, 3, 9, 8)]],
            Transport=[["from", "to", "duration"], [None, None, 4], ["m1", "m2", 9]],
            Resources=[["resource", "capacity"], ["jig", 2]],
            Settings=[["name", "start", "timezone"], ["Week 9", START, "Europe/Berlin"]],
        )
    )
    problem = imported.problem
    assert problem["machines"] == [
        {
            **{"id": "m1", "work_center": "mills", "calendar": "days", "cost_rate": 2},
            "setup": {
                **{"initial_family": "red", "anticipatory": False, "default": 3},
                "between": [{"from": "red", "to": "blue", "duration": 10}],
                "to_family": {"red": 20},
            },
        },
        {
            **{"id": "m2", "work_center": "mills", "calendar": "m2"},
            "setup": {"between": [{"from": "red", "to": "blue", "duration": 12}]},
            "downtime": [{"start": "2027-03-09T08:00:00"}],
        },
    ]
    assert problem["calendars"] == [
        {"id": "m2", "shifts": [{"days": ["mon", "sat", "sun"], "start": "22:00", "end": "06:00"}]},
        {
            "id": "days",
            "shifts": [{"days": ["mon", "tue", "wed", "fri"], "start": "06:00", "end": "14:00"}],
            "holidays": ["2027-03-26"],
            "overtime": [{"start": 600, "end": 700}],
        },
    ]
    assert problem["transport"] == {
        "default": 4,
        "between": [{"from": "m1", "to": "m2", "duration": 9}],
    }
    assert problem["resources"] == [{"id": "jig", "capacity": 2}]
    assert (problem["name"], problem["timezone"]) == ("Week 9", "Europe/Berlin")
    assert (problem["jobs"][0]["due"], problem["jobs"][0]["family"]) == ("2027-03-02", "blue")
    assert "Ignored the sheet 'Notes'." in imported.warnings
    assert "Sheet 'Jobs', row 3: ignored, as the job has no operations." in imported.warnings


def test_an_unknown_machine_in_a_sheet_is_refused():
    workbook = xlsx(Operations=ONE_JOB, Downtime=[["machine", "start"], ["oven", 5]])
    assert "Sheet 'Downtime', row 2, column 'machine': there is no machine" in refusal(workbook)


def test_the_option_chooses_among_sheets():
    workbook = xlsx(March=ONE_JOB, April=[ONE_JOB[0], ["b", "m", 7]])
    assert "Ignored the sheet 'April'" in warnings(workbook)
    assert routes(load(workbook, sheet="april")) == {"b": [[("m", 7)]]}
    assert "only: 'March', 'April'" in refusal(workbook, sheet="May")


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("#N/A", "a spreadsheet's error"), ("=1+1", "a formula with no saved result")],
)
def test_a_cell_with_no_value_is_not_taken_for_an_empty_one(cell, cause):
    message = refusal(xlsx(Sheet=[[*ONE_JOB[0], "due"], [*ONE_JOB[1], cell]]))
    assert "row 2, column 'due'" in message
    assert cause in message


def test_a_workbook_is_measured_unpacked():
    padded = repacked(xlsx(Sheet=ONE_JOB), lambda _, part: part + b" " * 100_000)
    assert len(padded) < 20_000
    assert "Unpacked" in refusal(padded, limits=Limits(body_bytes=200_000))


def test_a_shared_text_counts_each_time_that_it_is_used():
    workbook = template("xlsx").content
    long = repacked(workbook, lambda _, part: part.replace(b">days<", b">" + b"x" * 100_000 + b"<"))
    assert "Unpacked, the cells" in refusal(long, limits=Limits(body_bytes=300_000))


def test_a_stray_cell_in_the_far_corner_is_refused():
    workbook = repacked(xlsx(Sheet=ONE_JOB), lambda _, part: part.replace(b'"C2"', b'"XFD1048576"'))
    assert "cells, empty ones included" in refusal(workbook)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "Save it as xlsx"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"%PDF-1.7 \x00\x01 and more of the same, for a while", "neither text nor a workbook"),
        (b"Auftrag;Maschine;Dauer\n1;a;2\n", "columns are: 'Auftrag', 'Maschine', 'Dauer'"),
        (b"job,machine,duration,duration\na,m,1,2\n", "two columns are headed 'duration'"),
    ],
)
def test_a_file_that_is_no_table_of_ours_says_so(content, cause):
    assert cause in refusal(content)


def test_the_templates_import_as_they_stand():
    table, workbook = (load(template(kind).content) for kind in ("csv", "xlsx"))
    assert table.problem["jobs"] == workbook.problem["jobs"]
    assert table.warnings == workbook.warnings == []
    assert len(workbook.problem["calendars"][0]["shifts"]) == 2


def test_the_example_imports_as_it_stands():
    imported = load((Path(__file__).parents[3] / "examples" / "orders.csv").read_bytes())
    assert (len(imported.problem["jobs"]), imported.warnings) == (7, [])

"""A file as people really save it gives the same problem as a clean one."""

from datetime import date, datetime, time, timedelta

import pytest

from tests.app.importing.support import START, load, refusal, routes, warnings, xlsx

CLEAN = """job,operation,machine,duration,due
007,10,Säge,12.5,2027-03-04
007,20,Fräse 1,90,2027-03-04
007,20,Fräse 2,100,2027-03-04
WO-2,10,Fräse 1,1500,2027-03-25 14:30
"""
HEADER, *ROWS = CLEAN.splitlines()
SEMICOLONS = CLEAN.replace(",", ";").replace("12.5", "12,5")
PROBLEM = {
    "start": START,
    "machines": [{"id": "Säge"}, {"id": "Fräse 1"}, {"id": "Fräse 2"}],
    "jobs": [
        {
            "id": "007",
            "due": "2027-03-04",
            "operations": [
                {"id": "10", "options": [{"machine": "Säge", "duration": 12.5}]},
                {
                    "id": "20",
                    "options": [
                        {"machine": "Fräse 1", "duration": 90},
                        {"machine": "Fräse 2", "duration": 100},
                    ],
                },
            ],
        },
        {
            "id": "WO-2",
            "due": "2027-03-25T14:30:00",
            "operations": [{"id": "10", "options": [{"machine": "Fräse 1", "duration": 1500}]}],
        },
    ],
}


def with_dates(first, second):
    return CLEAN.replace("2027-03-04", first).replace("2027-03-25 14:30", second)


FORMS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "decomposed accents": CLEAN.replace("ä", "a\u0308"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "semicolons": SEMICOLONS,
    "sep line": f"\ufeffsep=;\r\n{SEMICOLONS}",
    "thousands": SEMICOLONS.replace("1500", "1.500"),
    "spaced thousands": SEMICOLONS.replace("1500", "1\u202f500,00"),
    "quoted decimal comma": CLEAN.replace("12.5", '"12,5"'),
    "quoted thousands": CLEAN.replace("1500", '"1,500"'),
    "all quoted": "\n".join('"' + row.replace(",", '","') + '"' for row in CLEAN.splitlines()),
    "padded": CLEAN.replace(",", " , "),
    "header case": CLEAN.replace(HEADER, " Job ID,OPERATION ,Machine*,Duration (min),Due_Date"),
    "titles": f"Orders, week 9\n\nPrinted by Ann,,,,\n{CLEAN}",
    "empty rows": CLEAN.replace("\n", "\n,,,,\n\n"),
    "totals": CLEAN.replace("WO-2", "007 Total,,,202.5,\nWO-2") + "Total,,,1702.5,\n,,,1702.5,\n",
    "total of every column": f"{CLEAN}TOTAL:,60,,1702.5,\n",
    "day counts": with_dates("46450", "46471.6041666667"),
    "footer": f"{CLEAN}\nExported from the ERP\n",
    "repeated header": CLEAN.replace("WO-2", f"{HEADER}\nWO-2"),
    "blank order cells": CLEAN.replace("007,20", ",20").replace("0,2027-03-04", "0,"),
    "order rows": CLEAN.replace("007,", ",").replace(HEADER, f"{HEADER}\n007,,,,"),
    "ids kept as text": CLEAN.replace("007", '="007"'),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "clock durations": CLEAN.replace(",90", ",1:30")
    .replace("1500", "25:00")
    .replace("12.5", "0:12:30"),
    "worded durations": CLEAN.replace(",90", ",1h 30min").replace("1500", "PT25H"),
    "day first": with_dates("04/03/2027", "25/03/2027 14:30"),
    "month first": with_dates("3/4/27", "3/25/27 2:30 PM"),
    "dotted": with_dates("04.03.2027", "25.03.2027 14:30:00"),
    "month names": with_dates("4-Mar-2027", '"March 25, 2027 14:30"'),
    "ruled list": "-----\n"
    + "".join(f"|{r.replace(',', '|')}|\n-----\n" for r in CLEAN.splitlines()),
    "workbook": xlsx(
        {"A4": "000", "D5": "h:mm", "D7": "[h]:mm"},
        Sheet1=[
            ["Orders"],
            [],
            HEADER.split(","),
            [7, 10, "Säge", 12.5, date(2027, 3, 4)],
            [None, 20.0, "Fräse 1", time(1, 30)],
            [None, None, "Fräse 2", "100"],
            ["WO-2", 10, "Fräse 1", timedelta(hours=25), datetime(2027, 3, 25, 14, 30)],
            ["Total", None, None, "=SUM(D4:D7)"],
        ],
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_form_does_not_change_the_problem(form):
    assert load(FORMS[form], start=START).problem == PROBLEM


def test_a_clean_file_has_no_warnings():
    assert load(CLEAN, start=START).warnings == []


def test_rows_may_come_in_any_order():
    for order in ((3, 2, 1, 0), (1, 3, 0, 2)):
        assert (
            load("\n".join([HEADER, *(ROWS[at] for at in order)]), start=START).problem == PROBLEM
        )


@pytest.mark.parametrize(
    ("form", "warning"),
    [
        ("titles", "Rows 1, 3: ignored, above the header"),
        ("empty rows", "Rows 2, 3, 5, 6, 8, 9, 11, 12: ignored as empty"),
        ("totals", "Rows 5, 7: ignored as a total"),
        ("totals", "Row 8: ignored, with no job"),
        ("day counts", "due was read as a date that lost its format"),
        ("footer", "Row 7: ignored, with no machine"),
        ("cp1252", "read as cp1252, which gives 'Säge'"),
        ("workbook", "Sheet 'Sheet1', row 8: ignored as a total"),
    ],
)
def test_nothing_is_dropped_or_guessed_silently(form, warning):
    assert warning in warnings(FORMS[form], start=START)


def test_ignored_columns_are_named():
    imported = load("job,machine,duration,Customer,wieght,\na,m,1,ACME,2,x\n")
    assert imported.warnings == [
        "Ignored the column 'Customer'.",
        "Ignored the column 'wieght'. Did you mean 'weight'?",
        "Ignored column F: it has no header.",
    ]
    assert imported.columns[2:4] == [
        {"header": "duration", "field": "duration"},
        {"header": "Customer", "field": None},
    ]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Máquina Nº1 señal", "cp1252"),
        ("Ébavurage – pièce", "cp1252"),
        ("Piła taśmowa", "cp1250"),
        ("Bruska řezačka", "cp1250"),
        ("Taşlama tezgahı", "cp1254"),
        ("Токарный станок", "cp1251"),
        ("マシニングセンタの加工機", "cp932"),
    ],
)
def test_code_pages_are_told_apart(name, encoding):
    assert routes(load(f"job;machine;duration\na;{name};1\n".encode(encoding))) == {
        "a": [[(name, 1)]]
    }


def test_the_option_names_a_code_page():
    imported = load("job,machine,duration\na,čelo,1\n".encode("cp1250"), encoding="cp1250")
    assert (routes(imported), imported.warnings) == ({"a": [[("čelo", 1)]]}, [])


def test_an_ambiguous_date_names_its_row_column_and_option():
    text = "job,machine,duration,Due Date\na,m,1,\nb,m,1,03/04/2027\n"
    message = refusal(text, start=START)
    assert "Row 3, column 'Due Date': '03/04/2027'" in message
    assert "date_order" in message
    for order, due in (("dmy", "2027-04-03"), ("mdy", "2027-03-04")):
        assert load(text, start=START, date_order=order).problem["jobs"][1]["due"] == due


@pytest.mark.parametrize(
    ("text", "option", "value"),
    [
        ("job;machine;duration\na;m;1.500\n", "comma", 1500),
        ("job;machine;duration\na;m;1.500\n", "point", 1.5),
        ('job,machine,duration\na,m,"1,500"\n', "point", 1500),
    ],
)
def test_an_ambiguous_number_names_its_row_column_and_option(text, option, value):
    assert "Row 2, column 'duration'" in refusal(text)
    assert "option decimal" in refusal(text)
    assert routes(load(text, decimal=option)) == {"a": [[("m", value)]]}


def test_semicolons_vouch_for_a_decimal_comma_but_say_so():
    imported = load("job;machine;duration\na;m;1,125\n")
    assert routes(imported) == {"a": [[("m", 1.125)]]}
    assert "option decimal" in imported.warnings[0]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("a,1,m,soon,", "Row 2, column 'duration': 'soon' is not a duration"),
        ("a,1,m,-5,", "is negative"),
        ("a,1,m,inf,", "is not a duration"),
        ("a,1,m,,", "Row 2, column 'duration': the cell is empty"),
        ("a,1,,5,", "Row 2, column 'machine': the cell is empty"),
        (",1,m,5,", "Row 2, column 'job': the cell is empty"),
        ("a,1,m,#REF!,", "a spreadsheet's error"),
        ("a,1,m,12,5,60", "Row 2: there are 6 cells under 5 headers"),
        ('a,1,"m,5,\nb,1,m,5,', "Row 2: a quote"),
        ("a,1,m,5,31/02/2027", "is not a real date"),
        ("a,1,m,5,14:00", "without its date"),
        ("a,1,m,5,60\na,2,m,5,70", "Row 3, column 'due': job 'a' has '70' here but '60' in row 2"),
        ("a,1,m,5,\na,1,m,6,", "row 2 already has this operation"),
        ("a,1,m,5,2027-03-04", "Row 2, column 'due' holds a date, so the plan needs a start"),
        ("", "No row holds an operation"),
    ],
)
def test_a_fault_names_its_place(rows, cause):
    assert cause in refusal(f"{HEADER}\n{rows}\n")


def test_every_faulty_cell_is_reported_at_once():
    assert len(refusal(f"{HEADER}\na,1,m,x,y\nb,1,m,z,\n").splitlines()) == 3


def test_a_fault_of_the_problem_is_traced_to_its_row():
    text = f"{HEADER}\na,1,m,5,\nb,1,m,5,2027-03-28 02:30\n"
    message = refusal(text, start=START, timezone="Europe/Berlin")
    assert message.startswith("Row 3, column 'due': ")
    assert "does not exist" in message


def test_durations_follow_the_time_unit():
    text = "job,machine,duration,wait_after (min)\na,m,1:30,15\na,m,2,\n"
    imported = load(text, time_unit="hour")
    assert routes(imported) == {"a": [[("m", 1.5)], [("m", 2)]]}
    assert imported.problem["jobs"][0]["operations"][0]["wait_after"] == 0.25


def test_a_unit_in_the_header_keeps_a_number_from_being_a_date():
    imported = load(f"{HEADER} (min)\na,1,m,5,46450\n", start=START)
    assert (imported.problem["jobs"][0]["due"], imported.warnings) == (46450, [])


def test_a_stray_byte_does_not_garble_the_whole_file():
    assert "Line 5 is not UTF-8" in refusal(CLEAN.encode().replace(b"WO-2", b"W\xd6-2"))


def test_ids_that_are_spelled_alike_are_pointed_out():
    found = warnings("job,machine,duration\n007,Saw,1\n7,saw.,1\n")
    assert "jobs, though spelled alike: '007', '7'" in found
    assert "machines, though spelled alike: 'Saw', 'saw.'" in found


def test_a_table_of_numbers_is_not_taken_for_a_benchmark():
    assert routes(load("job\tmachine\tduration\n1\t2\t5\n2\t1\t7\n")) == {
        "1": [[("2", 5)]],
        "2": [[("1", 7)]],
    }


def test_a_job_may_be_called_total():
    assert list(routes(load(f"{HEADER}\nTotal,1,m,5,\n"))) == ["Total"]

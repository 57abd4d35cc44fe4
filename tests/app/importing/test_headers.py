"""The words that people head their columns with, and the units among them."""

import pytest

from tests.app.importing.support import START, field, load, refusal, told, warnings


def test_a_unit_counts_anywhere_in_a_mapped_header():
    imported = load(
        "job,operation,machine,run_hours_per_piece,setup_minutes,quantity,DaysUntilDue\n"
        "A,10,saw,0.05,20,100,2\nA,20,mill,0.1,30,100,2\nB,10,mill,0.25,15,8,1\n",
        mapping={"per_unit": "run_hours_per_piece", "due": "DaysUntilDue"},
    )
    assert told(imported) == {"A": "saw 20+3q > mill 30+6q", "B": "mill 15+15q"}
    assert field(imported, "due") == [2880, 1440]


@pytest.mark.parametrize(
    ("header", "cell", "option"),
    [
        ("ProcessTime_hr", "1.5", "90"),
        ("Processing Time (s)", "90", "1.5"),
        ("processingtimehours", "2", "120"),
        ("Est. run time in hrs", "2", "120"),
        ("Std Minutes", "7", "7"),
        ("Hours", "2", "120"),
        ("Run time [mm:ss]", "1:30", "1.5"),
        ("minutes_per_unit", "2", "2q"),
        ("Cycle time (sec/pc)", "30", "0.5q"),
        ("Run hours per 100 pcs", "5", "3q"),
        ("Pieces per hour", "120", "0.5q"),
        ("Speed (units/min)", "4", "0.25q"),
    ],
)
def test_the_usual_headers_for_a_time(header, cell, option):
    assert told(load(f"job,machine,qty,{header}\na,m,1,{cell}\n")) == {"a": f"m {option}"}


def test_the_usual_headers_need_no_mapping():
    text = "JobId,sequence_num,eligible_machines,ProcessTime_hr\nA,2,mill,1.5\nA,1,saw,0.5\n"
    assert told(load(text)) == {"A": "saw 30 > mill 90"}
    imported = load(
        "WO #,Operation,Op No,Work Centre Code,Run Time,Order Qty,Arrival Time,Ship Date\n"
        "7,pack,20,bench,5,1,10,2027-03-02\n7,cut,10,saw,3,1,10,2027-03-02\n",
        start=START,
    )
    assert told(imported) == {"7": "saw 3 > bench 5"}
    assert (field(imported, "release"), field(imported, "due")) == ([10], ["2027-03-02"])


@pytest.mark.parametrize("header", ["Unit", "Time unit"])
def test_each_row_may_have_its_own_unit(header):
    text = f"job,machine,duration,{header}\na,m,2,hours\nb,m,2,min\n"
    assert told(load(text)) == {"a": "m 120", "b": "m 2"}


def test_spaces_may_part_the_cells_and_labels_may_number_the_operations():
    text = "job op machine duration\nA  A1_O2 mill 3\nA  A1_O1 saw  4\n"
    assert told(load(text)) == {"A": "saw 4 > mill 3"}


def test_min_is_no_unit_where_it_means_the_least():
    text = "job,machine,time_min,time_max\na,m,2,3\n"
    assert told(load(text, mapping={"duration": "time_min"}, time_unit="hour")) == {"a": "m 2"}


def test_an_option_gives_one_column_its_unit():
    text = "job,machine,Run,due\na,m,2,3\n"
    imported = load(text, mapping={"duration": "Run"}, units={"Run": "hour", "due": "days"})
    assert (told(imported), field(imported, "due")) == ({"a": "m 120"}, [4320])
    assert "'Rnu', but" in refusal(text, mapping={"duration": "Run"}, units={"Rnu": "hour"})


def test_a_rate_that_is_mapped_as_a_time_is_still_a_rate():
    imported = load("job,machine,Output/h\na,m,30\n", mapping={"per_unit": "Output/h"})
    assert told(imported) == {"a": "m 2q"}


def test_common_words_do_not_make_a_table_an_erps():
    text = "Job,Operation,Machine,Operation Time\nA,10,mill-1,2\nA,10,mill-2,3\nA,20,paint,1\n"
    imported = load(text, time_unit="hour")
    assert (told(imported), imported.warnings) == ({"A": "mill-1 2 / mill-2 3 > paint 1"}, [])
    text = "job,operation,workcenter_id,time_in_mins\nA,10,m1,2\nA,10,m2,3\n"
    assert told(load(text)) == {"A": "m1 2 / m2 3"}


def test_a_deadline_is_a_due_date_unless_there_is_one():
    alone = load("job,machine,duration,Deadline\na,m,1,9\n")
    assert (field(alone, "due"), field(alone, "deadline")) == ([9], [None])
    assert "read as due" in alone.warnings[0]
    assert field(load("job,machine,duration,due,deadline\na,m,1,5,9\n"), "deadline") == [9]
    mapped = load("job,machine,duration,deadline\na,m,1,9\n", mapping={"deadline": "deadline"})
    assert field(mapped, "deadline") == [9]


def test_due_dates_may_count_from_the_release():
    text = "job,machine,duration,OrderDate,DeliveryTime_days\nA,saw,60,2027-03-04,2\n"
    options = {"mapping": {"release": "OrderDate", "due": "DeliveryTime_days"}, "start": START}
    found = warnings(text, **options)
    assert "cannot meet its due date" in found
    assert "option due_from" in found
    imported = load(text, due_from="release", **options)
    assert (field(imported, "due"), imported.warnings) == (["2027-03-06"], [])


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (
            "job,operation,machine,Setup time,Time per unit,quantity\n"
            "A,10,saw,15,,400\nA,20,mill,30,1.5,400\n",
            "Row 2: there is no run time",
        ),
        ("job,machine,duration,Due week\na,m,2,12\n", "Ignored the column 'Due week'"),
        ("job,machine,per_unit\na,m,2\n", "Row 2: there is a time for each piece but no quantity"),
        ("job,machine,Run time,qty\na,m,2,50\n", "'Run time' was read as the time for the whole"),
        ("job,machine,Time,Time per unit,qty\na,m,100,2,50\n", "counted once"),
        ("job,machine,duration (days)\na,m,2\n", "read as 24 hours"),
        ("id,Resource,duration\na,m,2\n", "'Resource' was read as machine"),
        ("job,machine,duration,Priority\na,m,2,1\n", "name it as weight"),
        ("job,processing_time,due_date\na,4,10\nb,2,6\n", "runs on a single machine"),
        ("job,operation,machine,duration\na,x,m,1\nb,x,m,1\na,y,m,1\n", "their order is a guess"),
    ],
)
def test_a_doubtful_reading_is_said(text, warning):
    assert warning in warnings(text)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Order,Product,Quantity,Due\nA,hinge,10,300\n", "orders without their operations"),
        ("job,machine,start,end\na,m,0,5\n", "a finished schedule"),
        ("Machine,Calendar\nsaw,days\n", "seems to list machines"),
        ("job,machine,Colour\na,m,red\n", "No other column could"),
        ("1,2,30\n1,3,40\n", "seems to have no header"),
        ("job,Maschine,Dauer\n1,2,30\n", "option mapping"),
        ("Job_1: saw then mill\n", "seems to be no table"),
        ("%PDF-1.7\n", "a PDF document"),
        ("<?xml version='1.0'?><plan/>", "XML"),
        ("***\nPRECEDENCE RELATIONS:\n1 1 3\n2 1 4\n", "PSPLIB"),
    ],
)
def test_a_refusal_says_what_the_file_seems_to_be(content, cause):
    assert cause in refusal(content)


def test_unknown_columns_can_be_kept():
    text = (
        "job,operation,machine,duration,Customer,Drawing,Note\n"
        "a,1,m,1,ACME,007,x\na,2,m,1,,008,\nb,1,m,1,Bolt & Co,007,\n"
    )
    imported = load(text, attributes="customer, Drawing")
    assert field(imported, "attributes") == [{"Customer": "ACME"}, {"Customer": "Bolt & Co"}]
    steps = imported.problem["jobs"][0]["operations"]
    assert [step["attributes"] for step in steps] == [{"Drawing": "007"}, {"Drawing": "008"}]
    assert imported.warnings == ["Ignored the column 'Note'."]
    assert load(text, attributes="all").warnings == []

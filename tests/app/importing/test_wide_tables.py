"""Machines side by side: in one cell, in columns, or in a pair of matrices."""

import json

import pytest

from tests.app.importing.support import field, load, load_files, refusal, told, warnings, xlsx

JOB_SHOP = {"J1": "M2 14 > M1 6 > M3 21", "J2": "M3 9 > M2 17 > M1 4"}


@pytest.mark.parametrize(
    ("machines", "durations", "job"),
    [
        *((cell, "30", "L1 30 / L2 30") for cell in ("L1|L2", "L1;L2", "[L1 L2]", "L1, L2")),
        *((cell, "30", "L1 30 / L2 30") for cell in ("L1/L2", "['L1', 'L2']", "L1 or L2")),
        ("[1 3]", "30", "1 30 / 3 30"),
        ("[2]", "10", "2 10"),
        ("L1|L2", "30|35", "L1 30 / L2 35"),
        ("[1,3]", "[5,7]", "1 5 / 3 7"),
        ("L1|L2", "12,5", "L1 12.5 / L2 12.5"),
        ("saw -> mill", "5, 7", "saw 5 > mill 7"),
        *(
            (name, "5", f"{name} 5")
            for name in ("Press 1", "Saw, large", "Drill/Tap", "Lathe >500", "1/2")
        ),
    ],
)
def test_machines_in_one_cell(machines, durations, job):
    assert told(load(f'job,machine,duration\nA,"{machines}","{durations}"\n')) == {"A": job}


def test_lists_of_machines_keep_their_operations_apart():
    text = (
        "job,operation,machine,duration,Alt machine\nA,10,L1|L2,30,\nA,20,G1,10,G2\nB,10,any,5,\n"
    )
    assert told(load(text)) == {
        "A": "L1 30 / L2 30 > G1 10 / G2 10",
        "B": "G1 5 / L1 5 / L2 5",
    }


def test_a_listed_machine_is_never_split():
    rows = [["job", "machine", "duration"], ["a", "A|B", 1]]
    assert told(load(xlsx(Operations=rows, Machines=[["id"], ["A|B"]]))) == {"a": "A|B 1"}


def test_rows_with_no_operation_are_steps_or_alternatives():
    text = "job,machine,duration\nA,oven-1,50\nA,oven-2,35\n"
    assert told(load(text)) == {"A": "oven-1 50 > oven-2 35"}
    assert "option rows" in warnings(text)
    assert told(load(text, rows="alternatives")) == {"A": "oven-1 50 / oven-2 35"}
    assert warnings(text, rows="steps") == ""


@pytest.mark.parametrize(
    ("text", "jobs"),
    [
        (
            ",Machine 1,Machine 2\nJob 1,12,7\nJob 2,8,19\nTotal,20,26\n",
            {"Job 1": "Machine 1 12 > Machine 2 7", "Job 2": "Machine 1 8 > Machine 2 19"},
        ),
        ("\tM1\tM2\n1\t12\t7\n2\t0\t19\n", {"1": "M1 12 > M2 7", "2": "M2 19"}),
        ("M1,M2\n12,7\n8,19\n", {"J1": "M1 12 > M2 7", "J2": "M1 8 > M2 19"}),
        (",J1,J2\nsaw,12,8\nmill,7,19\n", {"J1": "saw 12 > mill 7", "J2": "saw 8 > mill 19"}),
        (
            "Order,Cutting (h),Sewing_time,Priority,Due\nA,1,5,2,99\n",
            {"A": "Cutting 60 > Sewing 5"},
        ),
        ("Job,Saw,Mill\nA,1,5\n", {"A": "Saw 1 > Mill 5"}),
        (
            ",M1,M2,M3\nj0101,4,0,6\nj0102,0,9,7\nj0201,5,3,0\n",
            {"01": "M1 4 / M3 6 > M2 9 / M3 7", "02": "M1 5 / M2 3"},
        ),
        ("Op,M1,M2\nJ1-O1,4,X\nJ1-O2,2,9\n", {"J1": "M1 4 > M1 2 / M2 9"}),
        ("Job,Operation,M1,M2\nA,1,4,-\n,2,2,9\n", {"A": "M1 4 > M1 2 / M2 9"}),
        (
            "Job ID,Op1_MachineID,Op1_Time,Op2_MachineID,Op2_Time\nA,saw,11,mill,23\nB,mill,16,,\n",
            {"A": "saw 11 > mill 23", "B": "mill 16"},
        ),
        ("job,machine,time,machine,time\nA,saw,1,mill,2\n", {"A": "saw 1 > mill 2"}),
        ("job,M1,T1 (h),M2,T2 (h)\nA,3,1,4,2\n", {"A": "3 60 > 4 120"}),
        ("job,op,machine,time,machine 2,time 2\nA,10,saw,1,mill,2\n", {"A": "saw 1 / mill 2"}),
        ("job,Cut_Machine,Cut_Time,Weld_Machine,Weld_Time\nA,c,5,w,6\n", {"A": "c 5 > w 6"}),
        ("job,Primary machine,Primary time,Alt machine,Alt time\nA,c,5,w,6\n", {"A": "c 5 / w 6"}),
        (",,M1,M2\n,A,3,0e0\n", {"A": "M1 3"}),
        ("M1,job,M2\n3,7,4\n", {"7": "M1 3 > M2 4"}),
        ("job,p1,p2,w\nA,3,4,2\n", {"A": "p1 3 > p2 4"}),
        ("job,qty,Cut min per piece,Sew min per piece\nA,9,3,4\n", {"A": "Cut 3q > Sew 4q"}),
        ("job,Machine Sequence,Times\nA,1-2-3,10-8-4\n", {"A": "1 10 > 2 8 > 3 4"}),
        ("job,route\nA,M1[10] -> M2[5]\n", {"A": "M1 10 > M2 5"}),
        ("job,Op1,Op2\nA,M1:4|M3:6,M2:9\n", {"A": "M1 4 / M3 6 > M2 9"}),
        ('job,Op1,Op2\nA,"(0, 3)","(1, 2)"\n', {"A": "0 3 > 1 2"}),
    ],
)
def test_a_wide_table_is_unfolded_and_says_how(text, jobs):
    imported = load(text)
    assert told(imported) == jobs
    assert "read" in imported.warnings[0]


def test_the_format_says_what_kind_of_shop_a_matrix_is():
    text = "job,M1,M2,due\nA,4,6,50\n"
    assert told(load(text, format="flexible")) == {"A": "M1 4 / M2 6"}
    imported = load(text, format="open")
    assert (field(imported, "routing"), field(imported, "due")) == (["open"], [50])


@pytest.mark.parametrize("text", ["54,83,15\n79,3,11\n", " 54 83 15\n 79  3 11\n"])
def test_a_matrix_with_no_header_needs_the_format(text):
    assert "option format to flow or open" in refusal(text)
    assert told(load(text, format="flow"))["J1"] == "M1 54 > M2 83 > M3 15"


def test_a_bad_cell_of_a_matrix_is_named_by_its_own_column():
    assert "Row 3, column 'M2': 'soon'" in refusal(",M1,M2\nA,1,2\nB,3,soon\n")


def test_a_table_of_other_numbers_is_no_matrix():
    assert "no column holds machine" in refusal("Order,Qty,Width,Height\nA,1,20,30\n")


def test_two_matrices_in_sheets_or_in_files():
    routes = [["order", "O1", "O2", "O3"], ["J1", 2, 1, 3], ["J2", 3, 2, 1]]
    times = [["Time", "O1", "O2", "O3"], ["J1", 14, 6, 21], ["J2", 9, 17, 4]]
    dates = [["order", "due date"], ["J1", 80], ["J2", 90]]
    imported = load(xlsx(**{"Machines Sequence": routes, "Processing Time": times, "More": dates}))
    assert (told(imported), field(imported, "due")) == (JOB_SHOP, [80, 90])
    files = {"a.csv": ",M1,M2,M3\nJ1,6,14,21\nJ2,4,17,9\n", "b.csv": ",1,2,3\nJ1,1,0,2\nJ2,2,1,0\n"}
    assert told(load_files(files)) == JOB_SHOP
    assert "same rows and columns" in refusal(xlsx(Machines=routes[:2], Times=times))


@pytest.mark.parametrize(
    "text",
    [
        '{"name": "tiny", "duration_matrix": [[14, 6, 21], [9, 17, 4]],'
        ' "machines_matrix": [[1, 0, 2], [2, 1, 0]], "metadata": {}}',
        "[[[1, 14], [0, 6], [2, 21]], [[2, 9], [1, 17], [0, 4]]]",
    ],
)
def test_another_tools_matrices_in_json(text):
    assert told(load(text)) == JOB_SHOP


def test_another_tools_records_in_json():
    tasks = [{"id": 1, "machine": ["a", "b"], "time": 3}]
    nested = json.dumps({"jobs": [{"id": "A", "due_date": 9, "tasks": tasks}]})
    assert (told(load(nested)), field(load(nested), "due")) == ({"A": "a 3 / b 3"}, [9])
    assert told(load('[{"job": "A", "machine": "m", "duration": 3}]')) == {"A": "m 3"}
    assert "another tool's: it is an object with 'n', 'p'" in refusal('{"n": 2, "p": [3, 4]}')

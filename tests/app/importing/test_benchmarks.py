import json

import pytest

from shoploom.schemas.limits import Limits
from tests.app.importing.support import field, load, refusal, routes, told, warnings

JSP = "2 3\n0 5 1 6 2 7\n2 8 0 9 1 4\n"
JOB_SHOP = {
    "J1": [[("M1", 5)], [("M2", 6)], [("M3", 7)]],
    "J2": [[("M3", 8)], [("M1", 9)], [("M2", 4)]],
}
FLEXIBLE = {"J1": [[("M1", 5), ("M2", 6)], [("M3", 7)]], "J2": [[("M2", 4)]]}


@pytest.mark.parametrize(
    "text",
    [
        JSP,
        f"# a comment\n#+++++\n{JSP}",
        f" +++++\n\n instance ft02\n\n +++++\n Fisher, Thompson 2x3 instance\n{JSP} +++++\n",
        "2 3\n0 5 1 6 2 7 -1 -1\n2 8 0 9 1 4 -1 -1\n",
        "2\t3\r\n0\t5\t1\t6\r\n2\t7\r\n\r\n2\t8\t0\t9\r\n1\t4\r\n",
        "2 3\n1 5 2 6 3 7\n3 8 1 9 2 4\n",
        "Nb of jobs, Nb of Machines, Time seed\n2 3 840612802 398197754 31 25\n"
        "Times\n5 6 7\n8 9 4\nMachines\n1 2 3\n3 1 2\n",
        "2 3\n5 6 7\n8 9 4\n1 2 3\n3 1 2\n",
        "2\n3\n5\t6\t7\n8\t9\t4\n1\t2\t3\n3\t1\t2\n",
        "2 3\n1 2 3\n3 1 2\n5 6 7\n8 9 4\n",
        JSP.encode("utf-16"),
    ],
)
@pytest.mark.parametrize("file_format", ["auto", "jsp"])
def test_every_copy_of_a_job_shop_is_the_same_problem(text, file_format):
    assert routes(load(text, format=file_format)) == JOB_SHOP


def test_rows_may_be_ragged():
    assert routes(load("2 3\n0 5 -1 -1\n2 8 2 0 1 4\n")) == {
        "J1": [[("M1", 5)]],
        "J2": [[("M3", 8)], [("M3", 0)], [("M2", 4)]],
    }


@pytest.mark.parametrize(
    "text",
    [
        "2 3 1.33\n2 2 1 5 2 6 1 3 7\n1 1 2 4\n",
        "2 3 1,33\n2 2 1 5 2 6 1 3 7\n1 1 2 4\n",
        "2 3\n2 2 1 5 2 6 1 3 7\n1 1 2 4\n",
        "2 3\n2 2 0 5 1 6 1 2 7\n1 1 1 4\n",
        "2 3 1\n2 2 1 5\n2 6 1 3\n7 1 1 2 4\n\n",
    ],
)
def test_every_copy_of_a_flexible_shop_is_the_same_problem(text):
    assert routes(load(text)) == FLEXIBLE


def test_numbers_that_fit_both_formats_need_a_name():
    text = "1 3\n1 1 2 4\n"
    assert "option format" in refusal(text)
    assert routes(load(text, "a.fjs")) == {"J1": [[("M2", 4)]]}
    assert routes(load(text, format="jsp")) == {"J1": [[("M1", 1)], [("M2", 4)]]}


def test_a_second_instance_is_not_dropped_silently():
    assert "from line 4 on" in warnings(f"{JSP}instance two\n{JSP}")


@pytest.mark.parametrize(
    ("text", "file_format", "cause"),
    [
        ("3 3\n0 5 1 6\n2 8 0 9\n", "jsp", "3 jobs, but 2 lines"),
        ("2 3\n0 5 1\n2 8 0 9\n", "jsp", "Line 2: the last machine has no duration"),
        ("2 3\n0 5\n7 8\n", "jsp", "Line 3: there is no machine 7"),
        ("2 3\n0 5\n1 -8\n", "jsp", "Line 3: the duration -8 is negative"),
        ("2 3\n0 5\n1 x\n", "jsp", "Line 3: expected numbers"),
        ("2 3\n2 2 1 5 2 6 1 3 7\n1 1 2\n", "fjs", "ends inside job 2"),
        ("1 3\n1 1 2 4\n1 1 2 4\n", "fjs", "Line 3: numbers go on"),
        ("1 999999999\n1 1 2 4\n", "fjs", "number of machines"),
        ("2 2\nTimes\n1 2\nMachines\n1 2\n", "taillard", "4 numbers under Times"),
    ],
)
def test_a_faulty_file_names_its_line(text, file_format, cause):
    assert cause in refusal(text, format=file_format)


def test_the_limits_hold():
    assert "limit of 5 operations" in refusal(JSP, limits=Limits(operations=5))
    assert "limit of 10 bytes" in refusal(JSP, limits=Limits(body_bytes=10))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_json_from_windows_tools(encoding):
    operations = [{"options": [{"machine": "Fräse", "duration": 3}]}]
    problem = {
        "machines": [{"id": "Fräse"}],
        "jobs": [{"id": "a", "due": None, "operations": operations}],
    }
    assert load(json.dumps(problem, ensure_ascii=False).encode(encoding)).problem == problem


def test_a_whole_request_gives_its_problem():
    problem = load(JSP).problem
    imported = load(json.dumps({"problem": problem, "objective": "makespan"}), time_unit="hour")
    assert imported.problem == problem | {"time_unit": "hour"}
    assert "objective" in imported.warnings[0]


FLOW_SHOP = {"J1": "M1 11 > M2 14", "J2": "M1 17 > M2 6", "J3": "M1 8 > M2 19"}
SQUARE = "2 2\n21 13\n17 35\n"


@pytest.mark.parametrize(
    "text",
    [
        "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
        " 3 2 123456789 70 60\nprocessing times :\n 11 17 8\n 14 6 19\n",
        " 3 2\n 11 17 8\n 14 6 19\n",
        "3 2\n11 14\n17 6\n8 19\n",
        "3,2\n11,14\n17,6\n8,19\n",
        "3 2\n0 11 1 14\n0 17 1 6\n0 8 1 19\n",
    ],
)
@pytest.mark.parametrize("file_format", ["auto", "flow"])
def test_every_copy_of_a_flow_shop_is_the_same_problem(text, file_format):
    assert told(load(text, format=file_format)) == FLOW_SHOP


def test_a_square_of_times_needs_its_kind_of_shop():
    assert "option format to flow or open" in refusal(SQUARE)
    assert told(load(SQUARE, format="flow"))["J1"] == "M1 21 > M2 17"
    taillard = "2 2 1 1\nprocessing times :\n13 21\n17 35\nmachines :\n2 1\n1 2\n"
    for imported in (load(SQUARE, format="open"), load(SQUARE, "open-shop.txt"), load(taillard)):
        assert sorted(told(imported)["J1"].split(" > ")) == ["M1 21", "M2 13"]
        assert field(imported, "routing") == ["open", "open"]


def test_one_of_several_instances_can_be_picked():
    text = f" instance tiny1\n +++\n first\n{JSP} +++\n instance tiny2\n +++\n1 2\n1 3 0 8\n +++\n"
    assert routes(load(text)) == JOB_SHOP
    assert "Read the first, 'tiny1', and left out 1 more: 'tiny2'" in warnings(text)
    for choice in ("tiny2", "2"):
        imported = load(text, instance=choice)
        assert (told(imported), imported.warnings) == ({"J1": "M2 3 > M1 8"}, [])
    assert "only: 'tiny1', 'tiny2'" in refusal(text, instance="tiny3")

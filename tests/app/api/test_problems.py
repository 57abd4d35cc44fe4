import copy
import gzip
import json

import pytest

from shoploom.app.api.samples import CHECKS, PROBLEM, TABLE
from tests.app.api.support import SMALL, faults, refusal

IMPORT = "/v1/problems/import"


def test_validate_takes_a_problem_or_a_whole_request(ann):
    bare, whole = (ann.post("/v1/problems/validate", json=b).json() for b in (PROBLEM, SMALL))
    assert bare == whole
    assert (bare["summary"]["jobs"], bare["summary"]["operations"]) == (2, 4)


def test_pointers_lead_into_the_document_that_was_sent(ann):
    problem = copy.deepcopy(PROBLEM)
    problem["jobs"][0]["due"] = float("nan")
    for body, pointer in ((problem, "/jobs/0/due"), ({"problem": problem}, "/problem/jobs/0/due")):
        answer = ann.post("/v1/problems/validate", content=json.dumps(body))
        assert "A-100" in faults(answer)[pointer]


def test_validate_warns_of_a_hopeless_due_date(ann):
    problem = copy.deepcopy(PROBLEM)
    problem["jobs"][0]["due"] = 1
    (warning,) = ann.post("/v1/problems/validate", json=problem).json()["warnings"]
    assert "A-100" in warning


def test_check_reports_a_broken_schedule_and_refuses_a_broken_problem(ann):
    body = copy.deepcopy(CHECKS["A valid schedule"])
    assert ann.post("/v1/schedules/check", json=body).json()["metrics"]["makespan"] == 65
    body["operations"][2] |= {"start": 5, "end": 25}
    report = ann.post("/v1/schedules/check", json=body).json()
    assert not report["valid"]
    assert {violation["machine"] for violation in report["violations"]} == {"laser"}
    del body["problem"]["machines"][0]
    found = faults(ann.post("/v1/schedules/check", json=body))
    assert "/problem/jobs/0/operations/0/options/0/machine" in found


def test_a_file_imports_alike_raw_gzipped_or_in_a_form(ann):
    query = {"format": "csv", "time_unit": "hour"}
    raw = ann.post(IMPORT, content=TABLE, params=query).json()["problem"]
    assert (raw["time_unit"], raw["jobs"][0]["id"]) == ("hour", "A-100")
    packed = gzip.compress(TABLE.encode())
    for answer in (
        ann.post(IMPORT, content=packed, params=query, headers={"Content-Encoding": "gzip"}),
        ann.post(IMPORT, files={"file": ("shop.csv", TABLE)}, params=query),
        ann.post(IMPORT, files={"upload": ("shop.csv", TABLE)}, data=query | {"start": ""}),
        ann.post(IMPORT, files={"file": (None, TABLE)}, data=query),
    ):
        problem = answer.json()["problem"]
        assert (problem["time_unit"], problem["jobs"]) == ("hour", raw["jobs"])


def test_orders_and_routings_come_as_two_files(ann):
    orders, routings = "order,part,qty\nA,pin,4\n", "part,machine,per_unit\npin,saw,2\n"
    files = [("file", ("orders.csv", orders)), ("file", ("routings.csv", routings))]
    answer = ann.post(IMPORT, files=files).json()
    assert answer["problem"]["jobs"][0]["quantity"] == 4
    assert {"header": "qty", "field": "quantity", "sheet": "orders.csv"} in answer["columns"]


def test_a_solves_problem_comes_back_from_its_workbook(ann):
    location = ann.post("/v1/solves", json=SMALL).headers["Location"]
    workbook = ann.get(f"{location}/problem", params={"format": "xlsx"})
    assert ann.post(IMPORT, content=workbook.content).json()["problem"] == PROBLEM


def test_a_mapping_is_json_text(ann):
    table = TABLE.replace("duration", "Wie lange")
    answer = ann.post(IMPORT, content=table, params={"mapping": '{"duration": "Wie lange"}'})
    assert {"header": "Wie lange", "field": "duration"} in answer.json()["columns"]


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_the_template_imports(ann, file_format):
    template = ann.get("/v1/problems/template", params={"format": file_format})
    problem = ann.post(IMPORT, content=template.content).json()["problem"]
    assert ann.post("/v1/problems/validate", json=problem).json()["summary"]["jobs"] > 0


def test_bad_options_and_forms_are_explained(ann):
    found = faults(ann.post(f"{IMPORT}?timezone=Mars&time_unt=hour", content=TABLE))
    assert found.keys() == {"/timezone", "/time_unt"}
    assert list(faults(ann.post(IMPORT, files={"format": (None, "csv")}))) == ["/file"]
    for content_type in ("multipart/form-data", "multipart/form-data; boundary=x"):
        answer = ann.post(IMPORT, content=TABLE, headers={"Content-Type": content_type})
        assert "multipart" in refusal(answer, 400)["detail"]

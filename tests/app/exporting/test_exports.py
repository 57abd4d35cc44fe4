import csv
import io
from datetime import datetime
from xml.etree import ElementTree

import openpyxl
import pytest

from shoploom.app.exporting import export_schedule
from shoploom.app.importing import ImportOptions
from shoploom.app.importing.schedules import read_schedule
from shoploom.checker import check
from shoploom.domain.validation import validate_check
from shoploom.schemas.limits import Limits
from shoploom.solver.accepting import validate_request
from shoploom.solver.solve import solve
from tests.app.importing.support import refusal

ODD_IDS = ["=1+1", "<b>", "007", "@x", "-2", "<r>&</r>", 'a,"b"', "http://x.test", "车床"]
SVG = "{http://www.w3.org/2000/svg}"
DATED = {"start": "2027-03-01T06:00", "timezone": "Europe/Berlin"}


def solved(machines, jobs, duration=60, **fields):
    """Each job visits each machine for an hour, and is due after one."""
    route = [{"options": [{"machine": machine, "duration": duration}]} for machine in machines]
    problem = {
        "machines": [{"id": machine} for machine in machines],
        "jobs": [{"id": job, "due": 60, "operations": route} for job in jobs],
        **fields,
    }
    solver = {"algorithm": "dispatch", "threads": 1}
    request = validate_request({"problem": problem, "solver": solver}).request
    return solve(request).best.schedule, request.problem


def csv_rows(schedule, problem):
    text = export_schedule(schedule, problem, "csv").content.decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


def book(schedule, problem):
    return openpyxl.load_workbook(io.BytesIO(export_schedule(schedule, problem, "xlsx").content))


def records(sheet):
    headings, *rows = sheet.values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def chart(schedule, problem):
    return ElementTree.fromstring(export_schedule(schedule, problem, "svg").content)


def test_the_csv_has_a_row_for_each_operation():
    assert csv_rows(*solved(["saw", "mill"], ["a"], **DATED))[1] == {
        **{"job": "a", "operation": "2", "machine": "mill"},
        **{"setup_start": "60", "start": "60", "end": "120"},
        "setup_start_at": "2027-03-01T07:00:00+01:00",
        "start_at": "2027-03-01T07:00:00+01:00",
        "end_at": "2027-03-01T08:00:00+01:00",
        **{"due": "60", "quantity": "1", "due_at": "2027-03-01T07:00:00+01:00"},
    }


def test_the_workbook_lists_jobs_and_each_machines_work_in_order():
    sheets = book(*solved(["saw", "mill"], ["a", "b"], **DATED))
    assert sheets.sheetnames == ["Summary", "Jobs", "Machines", "Operations", "saw", "mill"]
    starts = [row["Start"] for row in records(sheets["mill"])]
    assert starts == [datetime(2027, 3, 1, 7), datetime(2027, 3, 1, 8)]
    assert sorted(job["Tardiness"] for job in records(sheets["Jobs"])) == [60, 120]
    assert dict(sheets["Summary"].values)["Makespan"] == 180


def test_the_chart_draws_work_to_scale():
    drawn = chart(*solved(["saw", "mill"], ["a"]))
    first, second = (g.find(f"{SVG}rect") for g in drawn.findall(f"{SVG}g[{SVG}rect]"))
    x, width = float(first.get("x")), float(first.get("width"))
    assert float(second.get("x")) == pytest.approx(x + width, abs=0.02)
    assert float(second.get("width")) == pytest.approx(width, abs=0.02)
    assert float(second.get("y")) > float(first.get("y"))


def test_a_setup_is_not_drawn_over_a_break():
    schedule, problem = solved(["saw"], ["a"])
    schedule["operations"][0] |= {"setup_start": 0, "start": 50}
    schedule["machines"][0]["non_working"] = [[10, 30]]
    before, after, work = chart(schedule, problem).find(f"{SVG}g[{SVG}rect]").findall(f"{SVG}rect")
    widths = [float(box.get("width")) / float(work.get("width")) for box in (before, after)]
    assert widths == pytest.approx([1, 2], abs=0.001)


def test_odd_ids_stay_text():
    schedule, problem = solved(ODD_IDS, ODD_IDS, name="<script>\x01")
    jobs = {row["job"] for row in csv_rows(schedule, problem)}
    assert jobs == {f"'{name}" if name[0] in "=@-" else name for name in ODD_IDS}

    sheets = book(schedule, problem)
    assert [job["Job"] for job in records(sheets["Jobs"])] == ODD_IDS
    cells = [cell for sheet in sheets for row in sheet.rows for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)

    drawn = chart(schedule, problem)
    tags = {node.tag.removeprefix(SVG) for node in drawn.iter()}
    assert tags == {"svg", "g", "rect", "line", "text", "title"}
    assert set(ODD_IDS) <= {node.text for node in drawn.iter(f"{SVG}text")}


def test_every_machine_gets_a_sheet_that_excel_accepts():
    machines = ["jobs", "Saw", "SAW", "a/b", "a:b", "'x'", "History", "m" * 40, "m" * 41, "🔧" * 20]
    sheets = book(*solved(machines, ["a"]))
    for machine in records(sheets["Machines"]):
        assert records(sheets[machine["Dispatch list"]])[0]["Machine"] == machine["Machine"]
        assert len(machine["Dispatch list"].encode("utf-16-le")) <= 62
    assert len(sheets.sheetnames) == 4 + len(machines)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize("clock", [{}, DATED, DATED | {"start": "2027-10-31T00:30"}])
def test_an_exported_table_passes_the_checker(kind, clock):
    schedule, problem = solved(ODD_IDS[:3], [*ODD_IDS, "Total"], 60.013, **clock)
    content = export_schedule(schedule, problem, kind).content
    rows = read_schedule(content, ImportOptions(), Limits())["operations"]
    sent = validate_check({"problem": problem.model_dump(exclude_unset=True), "operations": rows})
    report = check(problem, [row.model_dump() for row in sent.operations])
    assert report.valid
    assert report.metrics == schedule["metrics"]


def test_a_schedules_workbook_is_not_taken_for_a_problem():
    assert "not a problem" in refusal(export_schedule(*solved(["saw"], ["a"]), "xlsx").content)


def test_a_rescheduled_plan_shows_its_past_and_its_gaps():
    schedule, problem = solved(["saw", "mill"], ["a"])
    done, planned = schedule["operations"]
    schedule |= {
        "now": 70,
        "operations": [done | {"state": "done"}, planned | {"state": "planned"}],
        "jobs": [],
        "lost_work": [planned | {"end": 65, "reason": "breakdown"}],
        "unscheduled": [{"job": "a", "operation": "3", "reason": "The oven is out."}],
    }
    assert [row["state"] for row in csv_rows(schedule, problem)] == [
        "done",
        "planned",
        "unscheduled",
    ]
    sheets = book(schedule, problem)
    assert records(sheets["saw"])[0]["State"] == "done"
    assert records(sheets["Unscheduled"])[0]["Reason"] == "The oven is out."
    assert records(sheets["Lost work"])[0]["End"] == 65
    words = " ".join(chart(schedule, problem).itertext())
    assert all(word in words for word in ("now", "Lost work", "1 unscheduled"))


def test_a_plan_with_no_work_can_be_exported():
    schedule, problem = solved(["saw"], ["cancelled"], **DATED)
    schedule |= {"operations": [], "jobs": []}
    assert csv_rows(schedule, problem) == records(book(schedule, problem)["saw"]) == []
    assert "0 operations" in " ".join(chart(schedule, problem).itertext())

import io
from xml.etree import ElementTree

import openpyxl
import pytest

from shoploom.app.api.samples import PROBLEM
from shoploom.schemas.schedule import Schedule
from tests.app.api.support import refusal

# One operation: fast and expensive, or slow and cheap.
OPTIONS = [
    {"machine": "fast", "duration": 1, "cost": 9},
    {"machine": "slow", "duration": 9, "cost": 1},
]
TRADE_OFF = {
    "problem": {
        "machines": [{"id": "fast"}, {"id": "slow"}],
        "jobs": [{"id": "only", "operations": [{"options": OPTIONS}]}],
    },
    "pareto": ["makespan", "total_cost"],
    "solver": {"time_limit": 0.5, "threads": 1},
}


@pytest.fixture(scope="module")
def front(service):
    solve = service.client.ended(service.client.submit(TRADE_OFF), seconds=600)
    return f"/v1/solves/{solve['id']}"


def test_the_schedule_and_problem_that_are_served_pass_the_check(client, solved):
    schedule = client.schedule(solved)
    problem = client.get(f"/v1/solves/{solved}/problem").json()
    assert problem == PROBLEM
    assert len(Schedule.model_validate(schedule).operations) == 4
    body = {"problem": problem, "operations": schedule["operations"]}
    report = client.post("/v1/schedules/check", json=body).json()
    assert (report["valid"], report["metrics"]) == (True, schedule["metrics"])


def test_a_schedule_is_the_same_plain_and_gzipped(client, solved):
    plain, gzipped = (
        client.get(f"/v1/solves/{solved}/schedule", headers={"Accept-Encoding": coding})
        for coding in ("identity", "gzip")
    )
    assert ("content-encoding" in plain.headers, gzipped.headers["content-encoding"]) == (
        False,
        "gzip",
    )
    assert plain.json() == gzipped.json()


def test_history_ends_at_the_schedules_objective(client, solved):
    points = client.get(f"/v1/solves/{solved}/history").json()["points"]
    assert points[-1]["objective"] == client.schedule(solved)["objective"]


def test_a_schedule_downloads_in_each_format(client, solved):
    csv, xlsx, svg = (
        client.get(f"/v1/solves/{solved}/schedule?format={name}") for name in ("csv", "xlsx", "svg")
    )
    assert csv.headers["content-type"].startswith("text/csv")
    assert len(csv.text.splitlines()) == 1 + 4
    assert xlsx.headers["content-disposition"].endswith(f'"schedule-{solved[:8]}.xlsx"')
    assert "laser" in openpyxl.load_workbook(io.BytesIO(xlsx.content)).sheetnames
    assert ElementTree.fromstring(svg.content).tag.endswith("svg")
    assert "default-src 'none'" in svg.headers["content-security-policy"]


def test_a_plain_solve_has_no_front(client, solved):
    assert "pareto" in refusal(client.get(f"/v1/solves/{solved}/front"), 409)["detail"]
    assert "pareto" in refusal(client.get(f"/v1/solves/{solved}/schedule?point=0"), 404)["detail"]


def test_each_point_of_a_front_has_its_schedule(client, front):
    points = client.get(f"{front}/front").json()["points"]
    assert sorted(point["metrics"]["makespan"] for point in points) == [1, 9]
    for point in points:
        schedule = client.get(f"{front}/schedule", params={"point": point["index"]}).json()
        assert point["metrics"].items() <= schedule["metrics"].items()
    assert "no point 2" in refusal(client.get(f"{front}/schedule?point=2"), 404)["detail"]


@pytest.mark.parametrize("point", [0, 1])
def test_each_point_of_a_front_can_be_rescheduled(client, front, point):
    (planned,) = client.get(f"{front}/schedule?point={point}").json()["operations"]
    body = {"now": 0.5, "solver": {"iterations": 1}}
    revision = client.submit(body, f"{front}/reschedule?point={point}")
    (row,) = client.schedule(revision)["operations"]
    assert (row["machine"], row["state"]) == (planned["machine"], "running")

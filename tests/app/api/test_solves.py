import json

import pytest

from shoploom.schemas.solve import Solve
from tests.app.api.support import SMALL, faults, refusal


def read_events(lines):
    for line in lines:
        if line.startswith("event: "):
            yield line.removeprefix("event: "), json.loads(next(lines).removeprefix("data: "))


def listed(client, **query):
    return [solve["id"] for solve in client.get("/v1/solves", params=query).json()["items"]]


def test_a_completed_solve_tells_its_story(client, solved):
    solve = Solve.model_validate(client.solve(solved))
    assert solve.status == "completed"
    assert solve.created_at <= solve.started_at <= solve.finished_at
    assert solve.progress.objective == client.schedule(solved)["objective"]


def test_a_plain_poll_answers_like_one_with_a_query(client, solved):
    plain, asked = (client.get(f"/v1/solves/{solved}{query}") for query in ("", "?wait=0"))
    assert plain.content == asked.content
    assert plain.headers["content-type"] == asked.headers["content-type"]


def test_a_wait_that_runs_out_gives_the_solve_as_it_is(ann):
    assert ann.solve(ann.submit(SMALL), wait=0.05)["status"] == "queued"


@pytest.mark.parametrize("wait", ["-1", "nan", "inf", "soon"])
def test_a_senseless_wait_is_located(client, solved, wait):
    assert list(faults(client.get(f"/v1/solves/{solved}?wait={wait}"))) == ["/query/wait"]


@pytest.mark.parametrize("solve_id", ["0" * 32, "nope", "*", "ü%00"])
def test_an_unknown_id_is_not_found(client, solve_id):
    assert "no such solve" in refusal(client.get(f"/v1/solves/{solve_id}"), 404)["detail"]


def test_pages_cover_all_solves_newest_first(ann):
    ids = [ann.submit(SMALL) for _ in range(5)]
    seen, query = [], {"limit": 2}
    for _ in range(3):
        page = ann.get("/v1/solves", params=query).json()
        seen += [solve["id"] for solve in page["items"]]
        query["cursor"] = page["next"]
    assert seen == ids[::-1]
    assert page["next"] is None


def test_filters_combine(ann):
    north = ann.submit(SMALL | {"labels": {"plant": "north", "erp:run": "06:00"}})
    south = ann.submit(SMALL | {"labels": {"plant": "süd"}})
    ann.post(f"/v1/solves/{south}/stop")
    assert listed(ann, labels="plant=süd") == [south]
    assert listed(ann, label="plant:north", labels="erp:run=06:00") == [north]
    assert listed(ann, labels=["plant=north", "plant=süd"]) == []
    assert listed(ann, status="cancelled") == [south]
    assert listed(ann, status="queued,cancelled") == [south, north]
    assert listed(ann, status="queued", labels="plant=süd") == []


def test_a_misspelt_filter_is_refused_rather_than_ignored(client):
    assert "'status'" in faults(client.get("/v1/solves?stats=queued"))["/query/stats"]
    assert "'queued'" in faults(client.get("/v1/solves?status=done"))["/query/status"]
    assert "name=value" in faults(client.get("/v1/solves?labels=plant"))["/query/labels"]


def test_stop_keeps_the_best_so_far(client, running):
    before = client.schedule(running)["objective"]
    client.post(f"/v1/solves/{running}/stop").raise_for_status()
    solve = client.ended(running)
    assert (solve["status"], solve["stop_reason"]) == ("completed", "stopped")
    assert client.schedule(running)["objective"] <= before
    assert client.post(f"/v1/solves/{running}/stop").json() == solve


def test_stop_cancels_a_solve_that_has_no_schedule(ann):
    path = f"/v1/solves/{ann.submit(SMALL)}"
    assert "queued" in refusal(ann.get(f"{path}/schedule"), 409)["detail"]
    assert ann.post(f"{path}/stop").json()["status"] == "cancelled"
    assert "cancelled" in refusal(ann.get(f"{path}/schedule"), 409)["detail"]


def test_delete_removes_a_running_solve(client, running):
    assert client.delete(f"/v1/solves/{running}").status_code == 204
    refusal(client.get(f"/v1/solves/{running}/schedule"), 404)
    refusal(client.delete(f"/v1/solves/{running}"), 404)
    assert running not in listed(client)


def test_events_follow_a_solve_to_its_end(client, running):
    with client.stream("GET", f"/v1/solves/{running}/events") as stream:
        assert stream.headers["content-type"].startswith("text/event-stream")
        events = read_events(stream.iter_lines())
        name, solve = next(events)
        assert (name, solve["status"]) == ("progress", "running")
        client.post(f"/v1/solves/{running}/stop")
        *_, last = events
    assert last == ("end", client.solve(running))


def test_events_say_when_the_solve_is_deleted(ann):
    path = f"/v1/solves/{ann.submit(SMALL)}"
    with ann.stream("GET", f"{path}/events") as stream:
        events = read_events(stream.iter_lines())
        next(events)
        ann.delete(path)
        assert [(name, data["status"]) for name, data in events] == [("error", 404)]

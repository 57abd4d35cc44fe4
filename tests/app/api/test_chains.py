"""One id for a plan and all its revisions."""

import asyncio
from datetime import UTC, datetime

import httpx
import pytest

from shoploom.app.api import create_app
from shoploom.workers.settings import Settings
from shoploom.workers.store import Store
from tests.app.api.support import SMALL, faults, refusal
from tests.app.api.test_submitting import adding, job_ids


@pytest.fixture(scope="module")
def chain(service):
    """A root and its one revision, both ended. Leave them so."""
    client = service.client
    root = client.ended(client.submit(SMALL))["id"]
    return root, client.ended(client.submit(adding("C"), f"/v1/solves/{root}/reschedule"))["id"]


@pytest.mark.parametrize(
    "part", ["", "/schedule", "/schedule?format=csv", "/problem", "/history", "/events"]
)
def test_latest_reads_the_newest_revision_and_names_it(client, chain, part):
    root, revision = chain
    answer = client.get(f"/v1/solves/{root}{part}{'&' if '?' in part else '?'}latest=true")
    assert answer.headers["content-location"] == f"/v1/solves/{revision}{part}"
    assert answer.content == client.get(answer.headers["content-location"]).content


def test_a_what_if_changes_nothing_until_it_is_adopted(client):
    root = client.ended(client.submit(SMALL))["id"]
    path = f"/v1/solves/{root}/reschedule?latest=true"

    def latest():
        return client.get(f"/v1/solves/{root}?latest=true").json()["id"]

    quote = client.submit(adding("quote") | {"promise": True}, path)
    trial = client.submit(adding("C") | {"what_if": True}, path)
    on_trial = client.submit(adding("D"), f"/v1/solves/{trial}/reschedule")
    listed = client.get("/v1/solves", params={"root": root}).json()["items"]
    assert [(solve["root"], solve["what_if"]) for solve in listed] == [
        *[(root, True)] * 3,
        (root, False),
    ]
    assert latest() == root

    assert client.post(f"/v1/solves/{on_trial}/adopt").json()["what_if"] is False
    assert latest() == on_trial
    assert on_trial in refusal(client.post(f"/v1/solves/{quote}/adopt"), 409)["detail"]
    assert job_ids(client, client.submit(adding("E"), path)) == {"A-100", "B-200", "C", "D", "E"}


def test_a_first_plan_may_begin_from_work_in_progress(client):
    report = {"type": "operation_progress", "job": "A-100", "operation": "cut", "state": "done"}
    events = [report | {"machine": "laser", "start": 0, "end": 20}]
    solve = client.ended(client.submit(SMALL | {"now": 25, "events": events}))
    assert (solve["status"], solve["parent"], solve["root"]) == ("completed", None, solve["id"])
    revision = client.submit(adding("C") | {"now": 26}, f"/v1/solves/{solve['id']}/reschedule")
    for solve_id in (solve["id"], revision):
        rows = client.schedule(solve_id)["operations"]
        assert [(row["job"], row["end"]) for row in rows if row["state"] == "done"] == [
            ("A-100", 20)
        ]


def test_the_present_is_read_from_the_stores_clock(service, client, monkeypatch):
    async def time_in_redis(_):
        return datetime(2020, 1, 1, 0, 7, tzinfo=UTC)

    monkeypatch.setattr(Store, "time", time_in_redis)
    request = SMALL | {"problem": SMALL["problem"] | {"start": "2020-01-01T00:00"}}
    path = f"/v1/solves/{client.ended(client.submit(request))['id']}/reschedule"
    app = create_app(Settings(redis_url=service.redis.url))
    here = httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url=service.url)
    with asyncio.Runner() as runner:
        revision = runner.run(here.post(path, json={"solver": {"iterations": 1}})).json()["id"]
        runner.run(app.state.service.store.close())
    assert client.schedule(revision)["now"] == 7


@pytest.mark.parametrize(
    "query", ["lastest=true", "Latest=1", "fromat=csv", "machine=laser", "revision=2"]
)
def test_a_parameter_that_would_change_a_read_is_refused(client, chain, query):
    answer = client.get(f"/v1/solves/{chain[0]}/schedule?{query}")
    assert list(faults(answer)) == [f"/query/{query.partition('=')[0]}"]


def test_latest_is_refused_where_it_would_hit_another_solve_than_meant(client, chain):
    assert list(faults(client.delete(f"/v1/solves/{chain[0]}?latest=true"))) == ["/query/latest"]


@pytest.mark.parametrize("part", ["", "/schedule", "/history"])
def test_harmless_parameters_are_let_through_and_named(client, chain, part):
    path = f"/v1/solves/{chain[0]}{part}"
    answer = client.get(f"{path}?_=1712&t=5&%0A線=1")
    assert answer.content == client.get(path).content == client.get(f"{path}?format=json").content
    assert answer.headers["shoploom-ignored-parameters"] == r"_, t, \n\u7dda"


def test_a_browser_that_has_seen_the_end_is_told_not_to_reconnect(client, chain):
    root, revision = (f"/v1/solves/{solve_id}/events" for solve_id in chain)
    (last_id,) = (line[4:] for line in client.get(root).text.split("\n") if line[:4] == "id: ")
    seen = {"Last-Event-ID": last_id}
    assert client.get(root, headers=seen).status_code == 204
    assert client.get(f"{root}?latest=true", headers=seen).text == client.get(revision).text

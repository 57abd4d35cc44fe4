import asyncio
import re

import httpx
import pytest

from shoploom.app.api import create_app
from shoploom.workers.settings import Settings
from tests.app.api.conftest import KEYS
from tests.app.api.support import SMALL, refusal


def calls(client, prefix, solve_id="x"):
    """Every method and address under a prefix, so that a new route is covered too."""
    return [
        (method, re.sub(r"\{\w+\}", solve_id, path))
        for path, methods in client.get("/openapi.json").json()["paths"].items()
        for method in methods
        if path.startswith(prefix)
    ]


@pytest.mark.parametrize(
    "headers",
    [{}, {"Authorization": "Bearer"}, {"X-API-Key": KEYS["ann"][:-1]}, {"X-API-Key": b"\xff"}],
)
def test_every_route_needs_a_valid_key(strict, headers):
    for method, path in calls(strict.client, "/v1/"):
        answer = strict.client.request(method, path, headers=headers)
        refusal(answer, 401)
        assert answer.headers["www-authenticate"] == "Bearer"


def test_a_key_goes_in_either_header_and_never_in_the_log(strict, ann):
    solve_id, key = ann.submit(SMALL), KEYS["ann"]
    for headers in ({"X-API-Key": key}, {"Authorization": f"bearer {key}"}):
        assert strict.client.get(f"/v1/solves/{solve_id}", headers=headers).json()["id"] == solve_id
    refusal(strict.client.get(f"/v1/solves?api_key={key}"), 401)
    refusal(strict.client.get(f"/v1/solves/{key}"), 401)
    assert solve_id in strict.api.log
    assert key not in strict.api.log


def test_probes_and_pages_need_no_key(strict):
    for path in ("/healthz", "/metrics", "/", "/docs", "/openapi.json"):
        assert strict.client.get(path).status_code == 200, path


def test_anothers_solve_does_not_exist_on_any_route(ann, bob):
    solve_id = ann.submit(SMALL | {"labels": {"plant": "north"}})
    routes = calls(ann, "/v1/solves/{id}", solve_id)
    routes.append(("post", f"/v1/solves/{solve_id}/reschedule?latest=true"))
    unknown = bob.get(f"/v1/solves/{'0' * 32}").json()
    for method, path in routes:
        assert refusal(bob.request(method, path, json={"now": 1}), 404) == unknown
    for query in ("", "?status=queued", "?labels=plant=north"):
        assert bob.get(f"/v1/solves{query}").json()["items"] == []
    assert ann.solve(solve_id)["status"] == "queued"


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://elsewhere.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"},
        {"Host": "rebound.example", "Sec-Fetch-Site": "same-origin"},
        {"Host": "127.0.0.1.rebound.example"},
        {"Host": "[::1"},
    ],
)
def test_with_no_key_a_foreign_page_is_refused(client, headers):
    answer = client.post("/v1/solves", json=SMALL, headers=headers)
    assert "no API key" in refusal(answer, 403)["detail"]
    assert "access-control-allow-origin" not in answer.headers


def test_with_no_key_our_own_page_and_links_work(client, service):
    for headers in (
        {"Origin": service.url},
        {"Origin": "https://proxy.example", "Sec-Fetch-Site": "same-origin"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"},
        {"Host": "localhost:8000", "Origin": "http://localhost:8000"},
        {"Host": "[::1]:8000"},
    ):
        assert client.get("/v1/solves", headers=headers).status_code == 200, headers


@pytest.mark.parametrize(
    ("settings", "host", "status"),
    [
        ({"allowed_hosts": "Plan.example"}, "plan.example:8000", 200),
        ({"allowed_hosts": "plan.example"}, "other.example", 403),
        ({"allow_anonymous": True}, "api:8000", 200),
        ({"allow_anonymous": True}, "rebound.example", 403),
        ({}, "api:8000", 403),
    ],
)
def test_the_operator_decides_which_names_are_ours(strict, settings, host, status):
    app = create_app(Settings(redis_url=strict.redis.url, **settings))
    request = httpx.Request("GET", "http://localhost/v1/algorithms", headers={"Host": host})
    answer = asyncio.run(httpx.ASGITransport(app).handle_async_request(request))
    assert answer.status_code == status


def test_with_keys_any_host_name_will_do(ann):
    assert ann.get("/v1/solves", headers={"Host": "plan.example"}).json()["items"] == []

"""An API under a path prefix, with the variables that platforms set."""

import pytest

from tests.app.api.support import SMALL, refusal
from tests.harness import Client, eventually, free_port, shoploom


@pytest.fixture(scope="module")
def proxied(redis_server, tmp_path_factory):
    port = free_port()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WEB_CONCURRENCY", "2")
        api = shoploom(
            *("api", "--port", port),
            log_path=tmp_path_factory.mktemp("proxied") / "api.log",
            redis_url=redis_server.url,
            root_path="plant/planning/",
            allowed_hosts="plant.example",
        )
    with Client(f"http://127.0.0.1:{port}") as client:
        eventually(lambda: api.popen.poll() is not None or client.answers("/healthz"))
        yield client
    api.kill()


@pytest.mark.parametrize("kept", ["", "/plant/planning"])
def test_addresses_have_the_prefix_whether_or_not_the_proxy_strips_it(proxied, kept):
    answer = proxied.post(f"{kept}/v1/solves", json=SMALL)
    route = f"/v1/solves/{answer.json()['id']}"
    assert answer.headers["location"] == f"/plant/planning{route}"
    assert proxied.get(kept + route).json() == answer.json()
    latest = proxied.get(f"{kept}{route}/problem?latest=true")
    assert latest.headers["content-location"] == f"/plant/planning{route}/problem"
    assert proxied.get(f"{kept}/openapi.json").json()["servers"] == [{"url": "/plant/planning"}]
    for path in ("/", "/docs", "/static/logo.svg", "/reference/start.js"):
        assert proxied.get(kept + path).status_code == 200


def test_the_prefix_alone_leads_to_the_page(proxied):
    assert proxied.get("/plant/planning").headers["location"].endswith("/plant/planning/")


def test_the_page_may_call_under_its_public_name_and_no_other_may(proxied):
    def post(origin, forwarded=None):
        headers = {"Origin": origin} | ({"X-Forwarded-Host": forwarded} if forwarded else {})
        return proxied.post("/v1/solves", json=SMALL, headers=headers)

    assert post("https://plant.example").status_code == 202
    assert post("http://plant.example:8080", "plant.example:8080").status_code == 202
    refusal(post("http://plant.example:9090", "plant.example:8080"), 403)
    assert "ALLOWED_HOSTS" in refusal(post("http://other.example", "other.example"), 403)["detail"]

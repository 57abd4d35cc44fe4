import base64
import queue
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from shoploom.workers.webhooks import retry_after
from tests.harness import Client, eventually
from tests.workers.shops import TINY

SECRET, NEWER, BOBS = (
    "whsec_" + base64.b64encode(f"{name} is only ever used in tests".encode()).decode()
    for name in ("this", "newer", "bob's")
)


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        self.send_response(self.server.status)
        self.send_header("location", "/elsewhere")
        self.send_header("set-cookie", "session=private")
        self.send_header("retry-after", self.server.retry_after)
        self.end_headers()
        self.server.calls.put((self.path, dict(self.headers), body))

    def log_message(self, *arguments):
        pass


@pytest.fixture
def receiver():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.status, server.retry_after, server.calls = 204, "0", queue.Queue()
        server.url = f"http://127.0.0.1:{server.server_port}/hook?token=private"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def hooked(start_service):
    service = start_service(
        api_keys="ann:1,bob:2",
        webhook_hosts="127.0.0.1",
        webhook_secret=f"{SECRET}, {NEWER}, bob:{BOBS}",
        webhook_retry_seconds=0.3,
        webhook_tries=3,
    )
    service.client.headers["x-api-key"] = "1"
    return service


def outcome(service, solve_id):
    eventually(lambda: service.client.solve(solve_id)["webhook_status"] != "pending")
    return service.client.solve(solve_id)["webhook_status"]


def test_the_reference_library_verifies_a_delivery(hooked, receiver):
    solve_id = hooked.client.submit(TINY | {"webhook": receiver.url, "labels": {"línea": "線"}})
    _, headers, body = receiver.calls.get(timeout=60)
    event = Webhook(SECRET).verify(body, headers)
    assert (event["type"], event["data"]["id"]) == ("solve.completed", solve_id)
    assert event["data"]["labels"] == {"línea": "線"}
    assert outcome(hooked, solve_id) == "delivered"
    assert receiver.calls.empty()


def test_owners_share_neither_secrets_nor_cookies(hooked, receiver):
    hooked.client.submit(TINY | {"webhook": receiver.url})
    _, headers, body = receiver.calls.get(timeout=60)
    assert Webhook(SECRET).verify(body, headers) == Webhook(NEWER).verify(body, headers)
    with Client(hooked.url, "2") as bob:
        bob.submit(TINY | {"webhook": receiver.url})
    _, headers, body = receiver.calls.get(timeout=60)
    assert Webhook(BOBS).verify(body, headers)
    assert "cookie" not in map(str.lower, headers)
    with pytest.raises(WebhookVerificationError):
        Webhook(SECRET).verify(body, headers)


def test_the_next_try_waits_as_long_as_the_receiver_asks(hooked, receiver):
    receiver.status, receiver.retry_after, redis = 429, "5000", hooked.redis.client
    solve_id = hooked.client.submit(TINY | {"webhook": receiver.url})
    eventually(lambda: redis.hget(f"shoploom:solve:{solve_id}", "webhook_tries"))
    assert 4900 < redis.zscore("shoploom:webhooks", solve_id) - time.time() <= 5500


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("Thu, 01 Jan 1970 00:02:00 GMT", 100), ("-5", 0), ("nan", 0), ("9" * 400, 0), ("", 0)],
)
def test_retry_after_may_be_a_date_or_nonsense(text, seconds):
    assert retry_after(httpx.Headers({"retry-after": text}), now=20) == seconds


def test_a_what_if_tells_no_one_and_its_heirs_tell_again_once_it_is_adopted(hooked, receiver):
    client, call = hooked.client, {"now": 1, "solver": {"iterations": 1}}
    root = client.ended(client.submit(TINY | {"webhook": receiver.url}))["id"]
    path = f"/v1/solves/{root}/reschedule?latest=true"
    what_if = client.submit(call | {"what_if": True}, path)
    built_on_it = client.submit(call, f"/v1/solves/{what_if}/reschedule")
    client.post(f"/v1/solves/{built_on_it}/adopt").raise_for_status()
    outcomes = [outcome(hooked, each) for each in (what_if, built_on_it, client.submit(call, path))]
    assert outcomes == [None, None, "delivered"]


def test_a_redirect_is_not_followed_and_tries_come_to_an_end(hooked, receiver):
    receiver.status = 307
    solve_id = hooked.client.submit(TINY | {"webhook": receiver.url})
    assert outcome(hooked, solve_id) == "failed"
    assert [path for path, _, _ in receiver.calls.queue] == ["/hook?token=private"] * 3
    assert "private" not in hooked.workers[0].log


def test_retries_go_on_after_a_restart_with_the_same_message(hooked, receiver):
    receiver.status = 500
    solve_id = hooked.client.submit(TINY | {"webhook": receiver.url})
    _, first_headers, first_body = receiver.calls.get(timeout=60)
    eventually(lambda: hooked.redis.client.hget(f"shoploom:solve:{solve_id}", "webhook_tries"))
    for process in (hooked.workers[0], hooked.redis):
        process.kill()
    receiver.status = 200
    for process in (hooked.redis, hooked.workers[0]):
        process.start()
    assert outcome(hooked, solve_id) == "delivered"
    _, headers, body = receiver.calls.get(timeout=60)
    assert (headers["webhook-id"], body) == (first_headers["webhook-id"], first_body)


def test_a_host_that_is_not_listed_is_refused_at_submission(hooked, receiver):
    unlisted = receiver.url.replace("127.0.0.1", "localhost")
    answer = hooked.client.post("/v1/solves", json=TINY | {"webhook": unlisted})
    assert answer.status_code == 422
    assert "SHOPLOOM_WEBHOOK_HOSTS" in answer.text

"""The service's users: they repeat a call until it is answered, and remember what they saw."""

import itertools
import json
import threading
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

import httpx
from standardwebhooks import Webhook

from tests.harness import Client, eventually
from tests.workers.shops import TINY

SECRET = "whsec_" + "c29ha3Nv" * 4
PATIENCE_SECONDS = 120
CALLS_PER_CHAIN = 30
QUICK = TINY | {"solver": {"iterations": 1, "threads": 1}}

Json = dict[str, Any]


class Receiver(ThreadingHTTPServer):
    """Keeps the ids of the messages that it got for each solve."""

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), _Receiving)
        self.url = f"http://127.0.0.1:{self.server_port}/"
        self.is_down = False
        self.messages: dict[str, set[str]] = defaultdict(set)
        threading.Thread(target=self.serve_forever, daemon=True).start()


class _Receiving(BaseHTTPRequestHandler):
    server: Receiver

    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers["content-length"]))
        if len(body) < int(self.headers["content-length"]):
            return  # its sender was killed
        if not (is_down := self.server.is_down):
            event = Webhook(SECRET).verify(body, dict(self.headers))
            self.server.messages[event["data"]["id"]].add(self.headers["webhook-id"])
        with suppress(OSError):
            self.send_response(503 if is_down else 204)
            self.end_headers()

    def log_message(self, *arguments: Any) -> None:
        pass


@dataclass
class Tracked:
    seen: Json
    expects_webhook: bool
    best_shown: float = float("inf")
    went_back: bool = False


@dataclass
class Caller:
    client: Client
    webhook: str
    solves: dict[str, Tracked] = field(default_factory=dict)
    _keys: Any = field(default_factory=itertools.count)

    def send(self, method: str, path: str, body: Json | None = None) -> httpx.Response:
        """The same key goes with every try, so that a lost answer makes no second solve."""
        headers, content = {"Idempotency-Key": f"soak-{next(self._keys)}"}, json.dumps(body)

        def answered() -> httpx.Response | None:
            with suppress(httpx.TransportError):
                answer = self.client.request(
                    method, path, content=body and content, headers=headers
                )
                return None if answer.status_code == 503 else answer
            return None

        return eventually(answered, PATIENCE_SECONDS, every=0.2)

    def submit(self, body: Json, path: str = "/v1/solves") -> Tracked:
        solve = self.send("POST", path, body).raise_for_status().json()
        inherits = solve["parent"] is not None and "what_if" not in body
        self.solves[solve["id"]] = tracked = Tracked(solve, "webhook" in body or inherits)
        return tracked

    def look_at(self, solve: Tracked, wait: float = 0) -> Json:
        answer = self.send("GET", f"/v1/solves/{solve.seen['id']}?wait={wait}")
        solve.seen = answer.raise_for_status().json()
        if (objective := solve.seen["progress"]["objective"]) is not None:
            solve.went_back |= objective > solve.best_shown
            solve.best_shown = min(objective, solve.best_shown)
        return solve.seen

    def see_to_end(self, solve: Tracked) -> None:
        eventually(lambda: self.look_at(solve, wait=1)["finished_at"], PATIENCE_SECONDS)


class Floor:
    """Adds one job a call to a chain of revisions. Several threads do so at once."""

    def __init__(self, caller: Caller) -> None:
        self.caller = caller
        self.jobs_by_root: dict[str, list[str]] = {}
        self.closing = threading.Event()
        self._lock, self._numbers = threading.Lock(), itertools.count()

    def report_until_closing(self) -> None:
        while not self.closing.is_set():
            root, number = self._next_call()
            job = TINY["problem"]["jobs"][0] | {"id": f"rush-{number}"}
            call = {"now": 1, "events": [{"type": "job_added", "job": job}]}
            call |= {"solver": QUICK["solver"]}
            if number % 4 or not self._try_and_adopt(root, call):
                self._revise(root, call)
            time.sleep(0.5)

    def _next_call(self) -> tuple[str, int]:
        with self._lock:
            number = next(self._numbers)
            if number % CALLS_PER_CHAIN == 0:
                first = self.caller.submit(QUICK | {"webhook": self.caller.webhook})
                self.caller.see_to_end(first)
                self.jobs_by_root[first.seen["id"]] = []
            root = next(reversed(self.jobs_by_root))
            self.jobs_by_root[root].append(f"rush-{number}")
            return root, number

    def _revise(self, root: str, call: Json) -> Tracked:
        revision = self.caller.submit(call, f"/v1/solves/{root}/reschedule?latest=true")
        self.caller.see_to_end(revision)
        return revision

    def _try_and_adopt(self, root: str, call: Json) -> bool:
        what_if = self._revise(root, call | {"what_if": True})
        self.caller.send("POST", f"/v1/solves/{what_if.seen['id']}/adopt")
        return not self.caller.look_at(what_if)["what_if"]

"""Large bodies go to helper processes, which are capped and die with the API."""

import gzip
import json
import signal
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.app.api.support import SMALL, faults, job_shop, refusal
from tests.harness import eventually, is_running

VALIDATE = "/v1/problems/validate"
SHOP = job_shop(20, 8)
MEGABYTE = 2**20


def large(document):
    return json.dumps(document).encode().ljust(2 * MEGABYTE)


@pytest.fixture(scope="module")
def capped(start_service):
    return start_service(worker_processes=0, helper_memory_bytes=256 * MEGABYTE)


def helpers(service):
    service.client.post(VALIDATE, content=large(SHOP)).raise_for_status()
    return service.api.children()


def test_a_helper_gives_the_same_answers(capped):
    client = capped.client
    assert client.post(VALIDATE, content=large(SHOP)).json() == (
        client.post(VALIDATE, json=SHOP).json()
    )
    assert "/machines" in faults(client.post(VALIDATE, content=large(SHOP | {"machines": 1})))
    location = client.post("/v1/solves", content=large({"problem": SHOP})).headers["location"]
    assert client.get(f"{location}/problem").json() == SHOP


def test_other_requests_are_answered_while_a_helper_is_busy(capped):
    (helper,) = helpers(capped)
    helper.send_signal(signal.SIGSTOP)
    with ThreadPoolExecutor() as threads:
        pending = threads.submit(capped.client.post, VALIDATE, content=large(SHOP))
        try:
            for _ in range(10):
                assert capped.client.solve(capped.client.submit(SMALL))["status"] == "queued"
            assert not pending.done()
        finally:
            helper.send_signal(signal.SIGCONT)
        assert pending.result().json()["valid"]


def test_a_gzip_bomb_is_refused_without_taking_memory(capped):
    api = psutil.Process(capped.api.popen.pid)
    bomb = gzip.compress(b" " * MEGABYTE) * 2000
    with ThreadPoolExecutor() as threads:
        peak = before = api.memory_info().rss
        pending = threads.submit(
            capped.client.post, VALIDATE, content=bomb, headers={"Content-Encoding": "gzip"}
        )
        while not pending.done():
            capped.client.get("/healthz")
            peak = max(peak, api.memory_info().rss)
    refusal(pending.result(), 413)
    assert peak - before < 32 * MEGABYTE


def test_a_document_that_outgrows_its_helper_is_refused(capped):
    body = b"[" + b'{"a":1},' * 2_000_000 + b"0]"
    assert "memory" in refusal(capped.client.post(VALIDATE, content=body), 413)["detail"]
    assert helpers(capped)


def test_the_api_never_loads_numba(service, solved):
    client = service.client
    rows = client.schedule(solved)["operations"]
    client.post("/v1/schedules/check", json={"problem": SMALL["problem"], "operations": rows})
    client.submit({"now": 1, "solver": {"iterations": 1}}, f"/v1/solves/{solved}/reschedule")
    for path in ("/v1/algorithms", "/openapi.json", f"/v1/solves/{solved}/schedule?format=xlsx"):
        client.get(path).raise_for_status()

    def has_numba(process):
        return any("llvmlite" in area.path for area in process.memory_maps())

    if not hasattr(psutil.Process, "memory_maps"):
        pytest.skip("this system does not show what a process has loaded")
    assert any(map(has_numba, service.workers[0].children()))
    assert not any(map(has_numba, [psutil.Process(service.api.popen.pid), *helpers(service)]))


def test_helpers_die_with_the_api(capped):
    started = helpers(capped)
    assert started
    capped.api.kill()
    eventually(lambda: not any(map(is_running, started)))

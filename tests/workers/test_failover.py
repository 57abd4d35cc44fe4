"""The service follows the primary, and keeps what it had accepted."""

import pytest

from shoploom.workers.settings import Settings
from shoploom.workers.store import StoreUnavailable
from shoploom.workers.store.worker_side import WorkerStore
from tests.failover import BehindOneAddress, BehindSentinel
from tests.harness import Service, eventually
from tests.workers.shops import TINY, hard_shop

pytestmark = pytest.mark.service


def accepted(client, request):
    """Sent as a careful caller would, until it is accepted."""
    headers = {"Idempotency-Key": "after the failover"}
    eventually(lambda: client.post("/v1/solves", json=request, headers=headers).is_success, 30)
    return client.post("/v1/solves", json=request, headers=headers).json()["id"]


def test_a_primary_is_demoted_behind_the_same_address(tmp_path, monkeypatch):
    for name in ("CELERY_BROKER_READ_URL", "CELERY_RESULT_BACKEND", "DJANGO_SETTINGS_MODULE"):
        monkeypatch.setenv(name, "meant.for.another.program")
    pair = BehindOneAddress(tmp_path)
    with Service(tmp_path, server=pair, reschedule_workers=1) as service:
        client = service.client
        running = client.submit(hard_shop(3600))
        client.schedule(running)
        pair.demote_primary()
        # No call fails, and the idle slot of the other lane moves over too.
        path = f"/v1/solves/{running}/reschedule"
        revision = client.submit({"now": 1, "solver": {"iterations": 1}}, path)
        client.post(f"/v1/solves/{running}/stop").raise_for_status()
        for solve_id in (running, revision, client.submit(TINY)):
            solve = client.ended(solve_id, seconds=30)
            assert (solve["status"], solve["attempts"]) == ("completed", 1)


def test_sentinel_promotes_the_replica(tmp_path):
    pair = BehindSentinel(tmp_path)
    with Service(tmp_path, server=pair, reschedule_workers=1, redis_replicas=1) as service:
        client = service.client
        before = client.ended(client.submit(TINY))
        pair.ask_for_failover()
        # Neither server has a replica now, so neither can promise to keep a solve.
        assert client.post("/v1/solves", json=TINY).status_code == 503
        pair.follow()
        after = client.ended(accepted(client, TINY), seconds=30)
        assert (after["status"], client.solve(before["id"])) == ("completed", before)

        pair.sentinel.kill()
        assert client.ended(client.submit(TINY))["status"] == "completed"
        with pytest.raises(StoreUnavailable, match="no Sentinel"):
            WorkerStore(Settings(redis_url=pair.url)).heartbeat("new")

import pytest

from tests.app.api.support import ENDLESS, SMALL
from tests.harness import Client, Service

KEYS = {"ann": "ann-5ecret-key", "bob": "bob-5ecret-key"}


@pytest.fixture
def client(service):
    return service.client


@pytest.fixture(scope="package")
def solved(service):
    """The id of a completed solve of the sample shop. Leave it in place."""
    return service.client.ended(service.client.submit(SMALL))["id"]


@pytest.fixture
def running(client):
    """The id of a solve that has a schedule and goes on searching."""
    solve_id = client.submit(ENDLESS)
    client.schedule(solve_id)
    yield solve_id
    client.delete(f"/v1/solves/{solve_id}")


@pytest.fixture(scope="package")
def strict_service(tmp_path_factory):
    settings = {
        "api_keys": ",".join(f"{owner}:{key}" for owner, key in KEYS.items()),
        "max_queued": 5,
        "limits_body_bytes": 100_000,
        "webhook_hosts": "127.0.0.1:9",
        "webhook_secret": "whsec_c2hvcGxvb20gdGVzdHM=",
        "log_level": "debug",
    }
    with Service(tmp_path_factory.mktemp("strict"), worker_processes=0, **settings) as running:
        yield running


@pytest.fixture
def strict(strict_service):
    """An empty service with keys, low limits and no worker, so that solves stay queued."""
    strict_service.redis.client.flushall()
    return strict_service


@pytest.fixture
def ann(strict):
    with Client(strict.url, KEYS["ann"]) as client:
        yield client


@pytest.fixture
def bob(strict):
    with Client(strict.url, KEYS["bob"]) as client:
        yield client

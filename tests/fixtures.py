"""Running services for the tests. A test that uses one is marked `service` by that alone."""

from contextlib import ExitStack

import pytest

from tests.harness import RedisServer, Service

_NEED_A_SERVER = {"service", "start_service", "redis_server"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if _NEED_A_SERVER.intersection(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.service)


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """The service that all tests share: default settings, no keys. Stop any long solve you post."""
    with Service(tmp_path_factory.mktemp("service")) as running:
        yield running


@pytest.fixture(scope="module")
def start_service(tmp_path_factory):
    """Starts a service with other settings, which lasts until the module's tests are done.

    `start_service(api_keys="ann:k1,bob:k2", max_queued=2, worker_processes=0)`
    """
    with ExitStack() as stack:
        yield lambda **settings: stack.enter_context(
            Service(tmp_path_factory.mktemp("service"), **settings)
        )


@pytest.fixture(scope="module")
def redis_server(tmp_path_factory):
    server = RedisServer(tmp_path_factory.mktemp("redis"))
    yield server
    server.kill()

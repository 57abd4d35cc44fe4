"""The store and Celery reach the same server by any valid URL, and a bad one gets one line."""

import asyncio
import shutil
import subprocess
from contextlib import ExitStack, suppress

import pytest
from kombu import Queue
from pydantic import ValidationError

from shoploom.app.serve.startup import CannotStart, vet_server
from shoploom.workers.celery_app import create_celery
from shoploom.workers.redis_url import read_redis_url
from shoploom.workers.settings import Settings
from shoploom.workers.store import Store, Submission, read_request
from shoploom.workers.store.scripts import TASK, wake_queue
from tests.harness import RedisServer, eventually, free_port

REQUEST = b"""{"problem": {"machines": [{"id": "m"}],
    "jobs": [{"id": "j", "operations": [{"options": [{"machine": "m", "duration": 1}]}]}]}}"""

pytestmark = pytest.mark.service


@pytest.fixture
def start_server(tmp_path):
    with ExitStack() as stack:

        def start(*options, **keywords):
            stack.callback((server := RedisServer(tmp_path, *map(str, options), **keywords)).kill)
            return server

        yield start


def assert_celery_hears_of_a_solve(url):
    settings, heard = Settings(redis_url=url), []

    async def submit():
        store = Store(settings)
        await store.create("ann", Submission.of(read_request(REQUEST)))
        await store.close()

    def listen():
        with suppress(TimeoutError):
            connection.drain_events(timeout=0.1)
        return heard

    asyncio.run(submit())
    with create_celery(settings, "solve", print, lambda: None).connection_for_read() as connection:
        queue = Queue(wake_queue("solve"), no_declare=True)
        with connection.Consumer([queue], on_message=heard.append, no_ack=True):
            assert eventually(listen, 10)[0].headers["task"] == TASK
        connection.collect()


def test_a_socket_with_its_password_and_database_in_the_query(start_server, tmp_path_factory):
    socket = tmp_path_factory.mktemp("s") / "redis"
    server = start_server("--unixsocket", socket)
    server.client.config_set("requirepass", "p@ss/w")
    assert_celery_hears_of_a_solve(f"unix://{socket}?db=3&password=p%40ss/w&max_connections=2")
    assert list(server.client.info("keyspace")) == ["db3"]


@pytest.mark.skipif(not shutil.which("redis-server"), reason="the embedded server has no TLS")
def test_tls_options_count_and_a_bad_certificate_is_named(start_server, tmp_path):
    key, certificate, port = tmp_path / "key", tmp_path / "certificate", free_port()
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=other"
    subprocess.run([*make.split(), "-keyout", key, "-out", certificate], check=True)
    tls = ["--tls-port", port, "--tls-cert-file", certificate, "--tls-key-file", key]
    start_server(*tls, "--tls-auth-clients", "no", binary="redis-server")
    url = f"rediss://127.0.0.1:{port}/1"
    for query, cause in [("", "self.signed"), (f"?ssl_ca_certs={certificate}", "mismatch")]:
        with pytest.raises(CannotStart, match=f"certificate is not accepted .*{cause}"):
            vet_server(Settings(redis_url=url + query))
    assert_celery_hears_of_a_solve(f"{url}?ssl_ca_certs={certificate}&ssl_check_hostname=false")
    assert_celery_hears_of_a_solve(f"{url}?ssl_cert_reqs=none")


def test_a_cluster_is_refused(start_server):
    server = start_server("--cluster-enabled", "yes", "--cluster-port", free_port())
    with pytest.raises(CannotStart, match="cluster"):
        vet_server(Settings(redis_url=server.url))


def test_a_server_that_may_lose_solves_is_noticed(start_server):
    server = start_server()
    settings = Settings(redis_url=server.url)
    assert vet_server(settings) == []
    server.client.config_set("maxmemory-policy", "allkeys-lru")
    assert ["noeviction" in flaw for flaw in vet_server(settings)] == [True]


@pytest.mark.parametrize(
    ("url", "advice"),
    [
        ("redis://:hush/hush@host:6379/0", "%2F"),
        ("redis://user:123/hush@host", "%2F"),
        ("redis://:hush?hush@host", "%3F"),
        ("redis://:12?hush=hush@host", "an option"),
        ("redis://:12#hush@host", "%23"),
        ("redis://:hush[hush@host", "%5B"),
        ("unix://:hush/hush@/run/redis.sock", "%2F"),
        ("redis://:hush@host:port", "port"),
        ("redis://:hush@host/plans", "database"),
        ("redis://:hush@host?ssl_check_hostname=false", "ssl_check_hostname"),
        ("rediss://:hush@host?ssl_ca_certs=/no/such/file", "does not exist"),
        ("redis+sentinel://:hush@host:26379", "primary-name"),
        ("hush@host:6379", "must begin with"),
    ],
)
def test_a_malformed_url_gets_advice_that_shows_no_part_of_its_password(url, advice):
    with pytest.raises(ValidationError, match=advice) as refusal:
        Settings(redis_url=url)
    assert "hush" not in str(refusal.value)


def test_a_sentinel_url_keeps_the_two_passwords_apart():
    url = read_redis_url("rediss+sentinel://u:p%2F@a,[::1]:7/plans/2?sentinel_password=s")
    assert (url.sentinels, url.primary_name) == ([("a", 26379), ("::1", 7)], "plans")
    assert url.options == {"username": "u", "password": "p/", "db": 2}
    assert url.sentinel_options == {"username": None, "password": "s", "ssl": True}

"""The Celery app. Its one task takes no arguments: a message only says that work is waiting."""

import logging
import ssl
from collections.abc import Callable
from typing import Any
from urllib.parse import parse_qs, urlsplit

from celery import Celery
from celery.worker.consumer import Consumer
from kombu import Connection, Queue

from shoploom.workers.store.scripts import TASK, Lane, wake_queue

log = logging.getLogger("shoploom.worker")


class _EagerConsumer(Consumer):  # type: ignore[misc]
    """Reconnects as soon as Redis is back. Celery's own pauses grow to half a minute."""

    def ensure_connected(self, connection: Connection) -> Connection:
        return connection.ensure_connection(
            lambda error, pause: log.debug("the queue does not answer: %s", error),
            interval_start=0.25,
            interval_step=0,
            interval_max=0.25,
        )


def create_celery(redis_url: str, lane: Lane, solve_next: Callable[[], None]) -> Celery:
    app = Celery("shoploom", set_as_current=True)
    app.conf.update(
        **_broker(redis_url),
        # The record and its lease see to it that no solve is lost, so no message is kept.
        broker_transport_options={"ack_emulation": False, "socket_connect_timeout": 2},
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,
        accept_content=["json"],
        task_ignore_result=True,
        # Declaring a queue is a write, which a full Redis would refuse.
        task_queues=[Queue(wake_queue(lane), no_declare=True)],
        task_default_queue=wake_queue(lane),
        # The solo pool reads no message while it works, so there is no prefetching to limit.
        worker_pool="solo",
        worker_concurrency=1,
        worker_prefetch_multiplier=0,
        worker_enable_remote_control=False,
        worker_consumer=_EagerConsumer,
    )

    def task() -> None:
        solve_next()

    app.task(task, name=TASK, shared=False)
    return app


def _broker(redis_url: str) -> dict[str, Any]:
    """The same server, as kombu spells it. Read and write URLs outrank `CELERY_BROKER_URL`."""
    parts = urlsplit(redis_url)
    query = {name: values[-1] for name, values in parse_qs(parts.query).items()}
    database = query.get("db", "0")
    if parts.scheme == "unix":
        url = f"redis+socket://{parts.netloc}{parts.path}?virtual_host={database}"
    else:
        url = f"{parts.scheme}://{parts.netloc}/{query.get('db') or parts.path.strip('/') or 0}"
    broker: dict[str, Any] = {"broker_read_url": url, "broker_write_url": url}
    if parts.scheme == "rediss":
        files = {name: value for name, value in query.items() if name.startswith("ssl_")}
        broker["broker_use_ssl"] = {"ssl_cert_reqs": ssl.CERT_REQUIRED, **files}
    return broker

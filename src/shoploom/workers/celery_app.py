"""The Celery app. Its one task takes no arguments: a message only says that work is waiting."""

import logging
import os
from collections.abc import Callable
from typing import Any

import redis
from celery import Celery
from celery.worker.consumer import Consumer
from kombu import Connection, Queue
from kombu.transport import redis as kombu_redis

from shoploom.workers.settings import Settings
from shoploom.workers.store.links import Primary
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


class _Channel(kombu_redis.Channel):  # type: ignore[misc]
    """Connects exactly as the store does. kombu would read the URL in a way of its own."""

    def __init__(self, transport: Any, **options: Any) -> None:
        own = transport.client.transport_options
        self._primary: Primary = own["primary"]
        self._note_answer: Callable[[], None] = own["note_answer"]
        self._has_asked = False
        self._primary.has_moved()
        self.connection_class = self._primary.url.connection_class
        super().__init__(transport, **options)

    def _connparams(self, asynchronous: bool = False) -> dict[str, Any]:
        watched_class = super()._connparams(asynchronous)["connection_class"]
        return {"db": 0, **self._primary.options(timeout=3), "connection_class": watched_class}

    def _brpop_start(self, timeout: float | None = None) -> None:
        # The first wait is short, because its answer is what makes the worker ready.
        super()._brpop_start(timeout if self._has_asked else 0.01)
        self._has_asked = True

    def _brpop_read(self, **options: Any) -> Any:
        try:
            return super()._brpop_read(**options)
        except kombu_redis.Empty:
            self._note_answer()
            if not self._closing and self._primary.has_moved():
                raise redis.ConnectionError("the Sentinels name another primary") from None
            raise


class Transport(kombu_redis.Transport):  # type: ignore[misc]
    Channel = _Channel


def create_celery(
    settings: Settings, lane: Lane, solve_next: Callable[[], None], note_answer: Callable[[], None]
) -> Celery:
    """`note_answer` is called each time that the queue says that it is empty."""
    # A platform may set these for another program, and they would outrank all that follows.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]
    app = Celery("shoploom", set_as_current=True, fixups=[])
    app.conf.update(
        broker_url="localhost",
        broker_transport=f"{__name__}:{Transport.__name__}",
        broker_transport_options={
            "primary": Primary(settings),
            "note_answer": note_answer,
            # The record and its lease see to it that no solve is lost, so no message is kept.
            "ack_emulation": False,
            # Gives up on a primary that vanished without closing its connections.
            "health_check_interval": 2,
        },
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

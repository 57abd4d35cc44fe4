"""Tells a solve's webhook that it has ended, signed to the Standard Webhooks scheme."""

import asyncio
import base64
import hmac
import logging
import random
import time
from contextlib import suppress
from functools import cached_property

import httpx
import orjson

from shoploom.schemas.solve import Solve
from shoploom.workers.settings import Settings
from shoploom.workers.store import StoreUnavailable
from shoploom.workers.store.worker_side import Delivery, WorkerStore

log = logging.getLogger("shoploom.webhooks")

TIMEOUT_SECONDS = 10
LONGEST_DELAY_SECONDS = 3600
AT_ONCE = 16
POLL_SECONDS = 0.25


def signed_message(solve: Solve, key: bytes, sent_at: int) -> tuple[dict[str, str], bytes]:
    """Headers and body. Id and body are the same on every try, so receivers can drop repeats."""
    data = solve.model_dump(mode="json", exclude={"webhook_status"})
    event = {"type": f"solve.{solve.status}", "timestamp": data["finished_at"], "data": data}
    message_id, body = f"msg_{solve.id}", orjson.dumps(event)
    signature = hmac.digest(key, f"{message_id}.{sent_at}.".encode() + body, "sha256")
    headers = {
        "content-type": "application/json",
        "webhook-id": message_id,
        "webhook-timestamp": str(sent_at),
        "webhook-signature": "v1," + base64.b64encode(signature).decode(),
    }
    return headers, body


class Courier:
    """Sends what is due. The store holds all state, so deliveries go on after any restart."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._store = WorkerStore(settings)

    def run(self) -> None:
        asyncio.run(self._serve())

    @cached_property
    def _client(self) -> httpx.AsyncClient:
        return httpx.AsyncClient(
            follow_redirects=False, timeout=None, headers={"user-agent": "shoploom"}
        )

    async def _serve(self) -> None:
        sending: set[asyncio.Task[None]] = set()
        while True:
            with suppress(StoreUnavailable):
                while len(sending) < AT_ONCE and (delivery := await self._claim()):
                    task = asyncio.create_task(self._deliver(delivery))
                    sending.add(task)
                    task.add_done_callback(sending.discard)
            await asyncio.sleep(POLL_SECONDS)

    async def _claim(self) -> Delivery | None:
        return await asyncio.to_thread(self._store.claim_webhook, TIMEOUT_SECONDS + 2)

    async def _deliver(self, delivery: Delivery) -> None:
        # Checked again here, because the list may have changed since the solve was accepted.
        fault = self._settings.webhook_refusal(delivery.url) or await self._post(delivery)
        with suppress(StoreUnavailable):
            await asyncio.to_thread(self._settle, delivery, fault)

    async def _post(self, delivery: Delivery) -> str | None:
        """What went wrong, if anything. The URL may hold a secret, so it is never part of that."""
        key = self._settings.webhook_key()
        headers, body = signed_message(delivery.solve, key, int(time.time()))
        try:
            # Streamed, so that the answer's body is never read, however large or slow it is.
            async with (
                asyncio.timeout(TIMEOUT_SECONDS),
                self._client.stream("POST", delivery.url, headers=headers, content=body) as answer,
            ):
                return None if answer.is_success else f"status {answer.status_code}"
        except Exception as error:
            return type(error).__name__

    def _settle(self, delivery: Delivery, fault: str | None) -> None:
        solve_id, tries = delivery.solve.id, delivery.earlier_tries + 1
        fields = {"solve_id": solve_id, "tries": tries}
        if fault is None:
            self._store.settle_webhook(solve_id, "delivered")
            log.info("webhook delivered", extra=fields)
        elif tries >= self._settings.webhook_tries or fault == "status 410":
            self._store.settle_webhook(solve_id, "failed")
            log.error("webhook given up: %s", fault, extra=fields)
        else:
            delay = self._settings.webhook_retry_seconds * 2 ** (tries - 1)
            delay = min(delay, LONGEST_DELAY_SECONDS) * random.uniform(0.9, 1.1)
            self._store.settle_webhook(solve_id, "retried", delay)
            log.warning("webhook to be retried: %s", fault, extra=fields)

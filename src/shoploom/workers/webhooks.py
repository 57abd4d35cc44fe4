"""Tells a solve's webhook that it has ended, signed to the Standard Webhooks scheme."""

import asyncio
import base64
import hmac
import logging
import random
from contextlib import suppress
from dataclasses import dataclass
from email.utils import mktime_tz, parsedate_tz
from functools import cached_property
from http.cookiejar import CookieJar, DefaultCookiePolicy

import httpx
import orjson

from shoploom.schemas.solve import Solve
from shoploom.workers.settings import Settings
from shoploom.workers.store import StoreUnavailable
from shoploom.workers.store.records import digest
from shoploom.workers.store.worker_side import Delivery, WorkerStore

log = logging.getLogger("shoploom.webhooks")

TIMEOUT_SECONDS = 10
LONGEST_DELAY_SECONDS = 12 * 3600
AT_ONCE = 16
POLL_SECONDS = 0.25


@dataclass(frozen=True)
class Failure:
    cause: str
    """The URL may hold a secret, so it is never part of this."""
    is_final: bool = False
    retry_after: float = 0


def retry_after(headers: httpx.Headers, now: float) -> float:
    """The seconds that an answer asks us to wait. It may name a date instead."""
    text = headers.get("retry-after", "").strip()
    with suppress(ValueError, OverflowError):
        if date := parsedate_tz(text):
            return max(mktime_tz(date) - now, 0)
        return float(max(int(text), 0))
    return 0


def signed_message(solve: Solve, keys: list[bytes], sent_at: int) -> tuple[dict[str, str], bytes]:
    """Headers and body. Id and body are the same on every try, so receivers can drop repeats."""
    data = solve.model_dump(mode="json", exclude={"webhook_status"})
    event = {"type": f"solve.{solve.status}", "timestamp": data["finished_at"], "data": data}
    message_id, body = f"msg_{solve.id}", orjson.dumps(event)
    signed = f"{message_id}.{sent_at}.".encode() + body
    signatures = [base64.b64encode(hmac.digest(key, signed, "sha256")).decode() for key in keys]
    headers = {
        "content-type": "application/json",
        "webhook-id": message_id,
        "webhook-timestamp": str(sent_at),
        "webhook-signature": " ".join(f"v1,{signature}" for signature in signatures),
    }
    return headers, body


class WebhookSender:
    """Sends what is due. The store holds all state, so deliveries go on after any restart."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._store = WorkerStore(settings)
        named = settings.webhook_secrets.named_owners if settings.webhook_hosts else set()
        self._owners = {digest(owner): owner for owner in named}

    def run(self) -> None:
        asyncio.run(self._serve())

    @cached_property
    def _client(self) -> httpx.AsyncClient:
        return httpx.AsyncClient(
            follow_redirects=False,
            timeout=None,
            headers={"user-agent": "shoploom"},
            # All owners share this client, so it accepts no cookie.
            cookies=CookieJar(DefaultCookiePolicy(allowed_domains=[])),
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
        failure = await self._post(delivery)
        with suppress(StoreUnavailable):
            await asyncio.to_thread(self._settle, delivery, failure)

    async def _post(self, delivery: Delivery) -> Failure | None:
        owner = self._owners.get(delivery.owner_digest, "")
        # Checked again here, because the settings may have changed since the solve was accepted.
        if refusal := self._settings.webhook_refusal(delivery.url, owner):
            return Failure(refusal)
        keys = self._settings.webhook_secrets.keys_of(owner)
        headers, body = signed_message(delivery.solve, keys, delivery.claimed_at)
        try:
            # Streamed, so that the answer's body is never read, however large or slow it is.
            async with (
                asyncio.timeout(TIMEOUT_SECONDS),
                self._client.stream("POST", delivery.url, headers=headers, content=body) as answer,
            ):
                status, wait = answer.status_code, retry_after(answer.headers, delivery.claimed_at)
        except Exception as error:
            return Failure(type(error).__name__)
        return None if answer.is_success else Failure(f"status {status}", status == 410, wait)

    def _settle(self, delivery: Delivery, failure: Failure | None) -> None:
        solve_id, tries = delivery.solve.id, delivery.earlier_tries + 1
        fields = {"solve_id": solve_id, "tries": tries}
        if failure is None:
            self._store.settle_webhook(solve_id, "delivered")
            log.info("webhook delivered", extra=fields)
        elif failure.is_final or tries >= self._settings.webhook_tries:
            self._store.settle_webhook(solve_id, "failed")
            log.error("webhook given up: %s", failure.cause, extra=fields)
        else:
            delay = max(
                self._settings.webhook_retry_seconds * 2 ** (tries - 1), failure.retry_after
            )
            delay = min(delay, LONGEST_DELAY_SECONDS) * random.uniform(1, 1.1)
            self._store.settle_webhook(solve_id, "retried", delay)
            log.warning("webhook to be retried: %s", failure.cause, extra=fields)

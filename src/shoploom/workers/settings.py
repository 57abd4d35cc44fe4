"""Every `SHOPLOOM_*` setting. docs/operations.md describes them."""

import hashlib
import hmac
import ipaddress
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import httpx
from pydantic import BeforeValidator, Field, SecretStr, field_validator, model_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from shoploom.schemas.limits import Limits
from shoploom.workers.redis_url import read_redis_url
from shoploom.workers.webhook_secrets import WebhookSecrets

DEFAULT_PORT = 8000
DEFAULT_OWNER = "default"
"""Owns the solves of a service that has no API keys."""


def _split(value: Any) -> Any:
    if isinstance(value, str):
        return [part.strip() for part in value.split(",") if part.strip()]
    return value


def _read_keys(value: Any) -> Any:
    """`owner:key,owner:key`. A key with no name before it is its own owner."""
    if not isinstance(value, str):
        return value
    keys = []
    for entry in _split(value):
        owner, colon, key = entry.partition(":")
        if not colon:
            owner, key = "key-" + hashlib.sha256(entry.encode()).hexdigest()[:12], entry
        keys.append((owner.strip(), key.strip()))
    if value.strip() and not keys:
        raise ValueError("holds no key")
    return keys


Names = Annotated[list[str], NoDecode, BeforeValidator(_split)]
ApiKeys = Annotated[list[tuple[str, SecretStr]], NoDecode, BeforeValidator(_read_keys)]


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="SHOPLOOM_",
        env_nested_delimiter="_",
        env_nested_max_split=1,
        env_ignore_empty=True,
        hide_input_in_errors=True,
        allow_inf_nan=False,
    )

    redis_url: str | None = Field(None, repr=False)
    redis_replicas: int = Field(0, ge=0)
    redis_memory_bytes: int | None = Field(None, ge=2**23)
    data_dir: Path = Path("shoploom-data")
    retention_days: float = Field(30, gt=0)

    host: str = "127.0.0.1"
    port: int = Field(DEFAULT_PORT, ge=0, le=65535)
    root_path: str = ""
    api_keys: ApiKeys = []
    allow_anonymous: bool = False
    allowed_hosts: Names = []

    limits: Limits = Limits()
    max_queued: int = Field(1000, gt=0)
    helper_memory_bytes: int = Field(3 * 2**30, ge=2**27)

    workers: int = Field(1, ge=1, le=256)
    reschedule_workers: int | None = Field(None, ge=1, le=256)
    threads: int | None = Field(None, ge=1)
    lease_seconds: float = Field(6, ge=0.5)
    health_file: Path | None = None

    webhook_hosts: Names = []
    webhook_secret: SecretStr | None = None
    webhook_retry_seconds: float = Field(5, gt=0)
    webhook_tries: int = Field(20, ge=1, le=100)

    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["auto", "json", "text"] = "auto"

    @field_validator("log_level", "log_format", mode="before")
    @classmethod
    def _any_case(cls, value: Any) -> Any:
        return value.lower() if isinstance(value, str) else value

    @field_validator("port", mode="before")
    @classmethod
    def _not_a_service_link(cls, port: Any) -> Any:
        """Kubernetes sets SHOPLOOM_PORT=tcp://… wherever a service is named shoploom."""
        return DEFAULT_PORT if str(port).startswith(("tcp://", "udp://", "sctp://")) else port

    @field_validator("root_path")
    @classmethod
    def _a_plain_path(cls, path: str) -> str:
        path = f"/{path.strip('/')}".rstrip("/")
        if not re.fullmatch(r"(/(?!\.\.?(/|$))[\w.~-]+)*", path, re.ASCII):
            raise ValueError("must be a path such as /planning, of letters, digits and . _ ~ -")
        return path

    @field_validator("redis_url")
    @classmethod
    def _a_usable_url(cls, url: str | None) -> str | None:
        if url is not None:
            read_redis_url(url)
        return url

    @field_validator("api_keys")
    @classmethod
    def _one_owner_a_key(cls, keys: ApiKeys) -> ApiKeys:
        secrets = [key.get_secret_value() for _, key in keys]
        if not all(secrets) or not all(owner for owner, _ in keys):
            raise ValueError("each entry must be `key` or `owner:key`")
        if len(set(secrets)) < len(secrets):
            raise ValueError("the same key is given twice")
        return keys

    @model_validator(mode="after")
    def _webhooks_can_be_signed(self) -> Self:
        if self.webhook_hosts:
            WebhookSecrets(self._webhook_secret_text)
        return self

    @property
    def owners(self) -> set[str]:
        return {owner for owner, _ in self.api_keys} or {DEFAULT_OWNER}

    @property
    def _webhook_secret_text(self) -> str:
        return self.webhook_secret.get_secret_value() if self.webhook_secret else ""

    @property
    def webhook_secrets(self) -> WebhookSecrets:
        """Only where there are `webhook_hosts`."""
        return WebhookSecrets(self._webhook_secret_text)

    def owner_of(self, key: str) -> str | None:
        """Whose key this is. The time taken says nothing about any key, its length included."""
        offered = hashlib.sha256(key.encode(errors="replace")).digest()
        found = None
        for owner, secret in self.api_keys:
            known = hashlib.sha256(secret.get_secret_value().encode(errors="replace")).digest()
            if hmac.compare_digest(offered, known):
                found = owner
        return found

    def webhook_refusal(self, url: str, owner: str) -> str | None:
        """Why no webhook of this owner may go to this address, or None where it may."""
        try:
            # The parser of the client that sends it, so that the two cannot disagree on the host.
            address = httpx.URL(url)
            host = address.host
        except (httpx.InvalidURL, ValueError):
            return "the webhook is not a valid URL"
        if address.scheme not in ("http", "https") or not host:
            return "the webhook must be an http or https URL"
        host = f"[{host}]" if ":" in host else host
        port = address.port or (443 if address.scheme == "https" else 80)
        if not {host, f"{host}:{port}"} & {listed.lower() for listed in self.webhook_hosts}:
            return f"the webhook's host {host} is not listed in SHOPLOOM_WEBHOOK_HOSTS"
        if not self.webhook_secrets.keys_of(owner):
            return "SHOPLOOM_WEBHOOK_SECRET has no secret for the owner of this API key"
        return None


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"

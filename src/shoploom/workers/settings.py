"""Every `SHOPLOOM_*` setting. docs/operations.md describes them."""

import base64
import hashlib
import hmac
import ipaddress
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from urllib.parse import urlsplit

import httpx
from pydantic import BeforeValidator, Field, SecretStr, field_validator, model_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from shoploom.schemas.limits import Limits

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
    data_dir: Path = Path("shoploom-data")
    retention_days: float = Field(30, gt=0)

    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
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
    webhook_tries: int = Field(12, ge=1, le=100)

    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["auto", "json", "text"] = "auto"

    @field_validator("log_level", "log_format", mode="before")
    @classmethod
    def _any_case(cls, value: Any) -> Any:
        return value.lower() if isinstance(value, str) else value

    @field_validator("redis_url")
    @classmethod
    def _known_scheme(cls, url: str | None) -> str | None:
        if url is not None and urlsplit(url).scheme not in ("redis", "rediss", "unix"):
            raise ValueError("must begin with redis://, rediss:// or unix://")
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
            self.webhook_key()
        return self

    def owner_of(self, key: str) -> str | None:
        """Whose key this is. The time taken says nothing about any key, its length included."""
        offered = hashlib.sha256(key.encode(errors="replace")).digest()
        found = None
        for owner, secret in self.api_keys:
            known = hashlib.sha256(secret.get_secret_value().encode(errors="replace")).digest()
            if hmac.compare_digest(offered, known):
                found = owner
        return found

    def webhook_key(self) -> bytes:
        """The bytes that sign webhooks."""
        secret = self.webhook_secret.get_secret_value() if self.webhook_secret else ""
        try:
            key = base64.b64decode(secret.removeprefix("whsec_"), validate=True)
        except ValueError:
            key = b""
        if not key:
            raise ValueError(
                "webhooks need SHOPLOOM_WEBHOOK_SECRET in base64, "
                "such as `whsec_` followed by the output of `openssl rand -base64 32`"
            )
        return key

    def webhook_refusal(self, url: str) -> str | None:
        """Why no webhook may go to this address, or None where it may."""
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
        return None


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"

"""The checks that come before a role starts, each with a message for the operator."""

import logging
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pydantic import ValidationError

from shoploom.workers.logs import configure_logs
from shoploom.workers.settings import Settings, is_loopback
from shoploom.workers.store.errors import StoreUnavailable, UnfitServer
from shoploom.workers.store.links import Link
from shoploom.workers.store.vetting import server_flaws

log = logging.getLogger("shoploom.serve")


class CannotStart(Exception):
    """The message says why, and what to do."""


@contextmanager
def starting(**options: Any) -> Iterator[Settings]:
    """The settings, with any options from the command line on top. A refusal ends the process."""
    try:
        settings = _load({name: value for name, value in options.items() if value is not None})
        configure_logs(settings)
        yield settings
    except CannotStart as refusal:
        print(f"error: {refusal}", file=sys.stderr)
        raise SystemExit(2) from None


def _load(options: dict[str, Any]) -> Settings:
    try:
        return Settings(**options)
    except ValidationError as error:
        faults = []
        for fault in error.errors():
            name = "_".join(["shoploom", *map(str, fault["loc"])]).upper()
            message = fault["msg"].removeprefix("Value error, ")
            faults.append(f"{name}: {message}" if fault["loc"] else message)
        raise CannotStart("; ".join(faults)) from None
    except ValueError as error:
        raise CannotStart(str(error)) from None


def _require_redis_url(settings: Settings) -> None:
    if settings.redis_url is None:
        raise CannotStart(
            "set SHOPLOOM_REDIS_URL, for example to redis://localhost:6379/0, "
            "or run `shoploom serve`, which brings its own server"
        )


def vet_server(settings: Settings) -> list[str]:
    """Its lesser flaws. A server that is only away stops nothing: every role waits for it."""
    try:
        return server_flaws(Link(settings, timeout=2))
    except UnfitServer as error:
        raise CannotStart(str(error)) from None
    except StoreUnavailable:
        return []


def prepare_role(settings: Settings) -> None:
    """What the API and a worker both check. Whatever is unwise, but works, is logged."""
    _require_redis_url(settings)
    flaws = vet_server(settings)
    if settings.webhook_hosts:
        flaws += settings.webhook_secrets.weaknesses(settings.owners)
    for flaw in flaws:
        log.warning(flaw)


def require_guarded_host(settings: Settings) -> None:
    if not (is_loopback(settings.host) or settings.api_keys or settings.allow_anonymous):
        raise CannotStart(
            f"listening on {settings.host!r} with no API key would let in anyone who can reach it: "
            "set SHOPLOOM_API_KEYS, or SHOPLOOM_ALLOW_ANONYMOUS=true if that is what you want"
        )


def free_port(settings: Settings) -> int:
    """The port of the settings, once it is known to be free; for 0, any free one."""
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        with socket.create_server((settings.host, settings.port), family=family) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        raise CannotStart(
            f"cannot listen on port {settings.port} of {settings.host}: {error.strerror}; "
            "choose another with --port or --host"
        ) from None

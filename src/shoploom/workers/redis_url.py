"""The one reading of SHOPLOOM_REDIS_URL, which the store and Celery share.

No message quotes the URL: in a malformed one, any part may belong to the password.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, unquote, urlsplit

import redis
import redis.asyncio
from redis.connection import parse_url

_SCHEMES = ("redis://", "rediss://", "unix://", "redis+sentinel://", "rediss+sentinel://")
_SENTINEL_PORT = 26379
_FILES = ("ssl_ca_certs", "ssl_ca_path", "ssl_certfile", "ssl_keyfile")
# Each client sizes its own pool, and reads bytes.
_IGNORED = ("max_connections", "timeout", "decode_responses")
_ESCAPE = "is malformed. In a password, write / as %2F, ? as %3F, # as %23 and [ as %5B"


@dataclass(frozen=True)
class RedisUrl:
    connection_class: type[Any]
    options: dict[str, Any] = field(repr=False)
    """For the connection class. With Sentinels, they lack the host and port."""
    sentinels: list[tuple[str, int]] = field(default_factory=list)
    sentinel_options: dict[str, Any] = field(default_factory=dict, repr=False)
    primary_name: str = ""

    @property
    def async_connection_class(self) -> type[Any]:
        twin: type[Any] = getattr(redis.asyncio, self.connection_class.__name__)
        return twin


def read_redis_url(url: str) -> RedisUrl:
    """Raises ValueError."""
    if not url.lower().startswith(_SCHEMES):
        raise ValueError(f"must begin with {', '.join(_SCHEMES[:-1])} or {_SCHEMES[-1]}")
    parts = _split(url)
    if parts.scheme.endswith("+sentinel"):
        return _checked(_with_sentinels(parts))
    if parts.scheme == "unix" and not parts.path:
        raise ValueError("must name a socket, as in unix:///run/redis.sock")
    return _checked(_direct(url, parts))


def _split(url: str) -> SplitResult:
    try:
        parts = urlsplit(url)
    except ValueError:
        raise ValueError(_ESCAPE) from None
    is_plain_socket = parts.scheme == "unix" and not parts.netloc
    option_names = re.sub("=[^&]*", "", parts.query)
    if "@" in parts.fragment + option_names or ("@" in parts.path and not is_plain_socket):
        raise ValueError(_ESCAPE)
    return parts


def _direct(url: str, parts: SplitResult) -> RedisUrl:
    if parts.scheme != "unix" and not re.fullmatch(r"/?\d*/?", parts.path):
        raise ValueError("must end in the number of a database, as in redis://host:6379/0")
    try:
        options: dict[str, Any] = parse_url(url)
    except ValueError:
        raise ValueError(f"has a port or an option that is not valid, or {_ESCAPE}") from None
    for name in _IGNORED:
        options.pop(name, None)
    return RedisUrl(options.pop("connection_class", redis.Connection), options)


def _with_sentinels(parts: SplitResult) -> RedisUrl:
    """redis+sentinel://[user:password@]host[:port],…/name[/db]"""
    credentials, at, hosts = parts.netloc.rpartition("@")
    name, _, database = parts.path.removeprefix("/").partition("/")
    try:
        addresses = [urlsplit(f"//{host}") for host in hosts.split(",")]
        sentinels = [(each.hostname or "", each.port or _SENTINEL_PORT) for each in addresses]
    except ValueError:
        sentinels = []
    if not (name and sentinels and all(host for host, _ in sentinels)):
        raise ValueError("must be like redis+sentinel://host-1:26379,host-2:26379/primary-name/0")
    scheme = parts.scheme.removesuffix("+sentinel")
    plain = f"{scheme}://{credentials}{at}/{database}?{parts.query}"
    primary = _direct(plain, urlsplit(plain))
    options = primary.options
    own = {key: options.pop(f"sentinel_{key}", None) for key in ("username", "password")}
    tls = {key: value for key, value in options.items() if key.startswith("ssl_")}
    own |= tls | {"ssl": scheme == "rediss"}
    return RedisUrl(primary.connection_class, options, sentinels, own, unquote(name))


def _checked(url: RedisUrl) -> RedisUrl:
    """Making a connection opens no socket yet."""
    for name, value in url.options.items():
        try:
            url.connection_class(**{name: value})
            url.async_connection_class(**{name: value})
        except (TypeError, ValueError, redis.RedisError):
            # The end of a password with a `?` in it reads as an option.
            which = "an option" if "@" in "".join(map(str, url.options.values())) else name
            raise ValueError(f"has {which}, which is unknown here or has a wrong value") from None
        if name in _FILES and not Path(value).exists():
            raise ValueError(f"has {name}, a certificate or key file that does not exist")
    return url

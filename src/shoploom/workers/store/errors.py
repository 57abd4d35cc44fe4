"""What the store raises."""

import re
import ssl
from collections.abc import Iterator
from contextlib import contextmanager

from redis import exceptions
from redis.sentinel import MasterNotFoundError


class StoreUnavailable(Exception):
    """Redis is away, loading or full. The same call may work in a moment."""


class UnknownFormat(StoreUnavailable):
    """The record was written by a release with another format, which must handle it."""


class SolveNotFound(Exception):
    """There is no such solve, or it is another owner's."""


class QueueFull(Exception):
    """As many solves are waiting as the settings allow."""


class IdempotencyConflict(Exception):
    """The key was used before, with another request."""


class Superseded(Exception):
    """Another revision became the newest in the meantime: read it and try again."""


class NotAdoptable(Exception):
    """The message says why the solve cannot become the latest."""


class PrimaryLost(StoreUnavailable):
    """The connection no longer leads to the primary. A new one may."""


class UnfitServer(StoreUnavailable):
    """Waiting will not help: the operator must change the URL or the server."""


CLUSTER = "this Redis is a cluster, which Shoploom cannot use; turn cluster mode off"
_REPLICA_ERRORS = (exceptions.ReadOnlyError, exceptions.MasterDownError)
_NOT_STORING = re.compile("MISCONF|BUSY|NOREPLICAS")
_DEMOTED = re.compile("UNBLOCKED|cannot be used with replica")
_NO_RIGHT = re.compile("ACL failure|The user executing the script")


@contextmanager
def reporting_outages() -> Iterator[None]:
    try:
        yield
    except (exceptions.RedisError, OSError) as error:
        if outage := _explain(error):
            raise outage from error
        raise


def _explain(error: Exception) -> StoreUnavailable | None:
    """No message quotes the URL, which may hold a password."""
    if tls := _tls_fault(error):
        return UnfitServer(tls)
    text = str(error)
    if isinstance(error, exceptions.AuthenticationError):
        return StoreUnavailable("Redis refuses the password in SHOPLOOM_REDIS_URL")
    if isinstance(error, exceptions.OutOfMemoryError):
        return StoreUnavailable("Redis is full")
    if isinstance(error, _REPLICA_ERRORS) or _DEMOTED.search(text):
        return PrimaryLost("Redis is a replica, not the primary")
    if isinstance(error, MasterNotFoundError):
        return PrimaryLost("no Sentinel in SHOPLOOM_REDIS_URL names a primary")
    if isinstance(error, exceptions.ConnectionError | exceptions.TimeoutError | OSError):
        return PrimaryLost("Redis does not answer")
    if isinstance(error, exceptions.NoPermissionError) or _NO_RIGHT.search(text):
        denied = re.search(r"no right to \w+", text)
        return StoreUnavailable(f"the Redis user has {denied[0] if denied else 'too few rights'}")
    if isinstance(error, exceptions.ClusterError) or "cluster" in text.lower():
        return UnfitServer(CLUSTER)
    if "DB index" in text:
        return UnfitServer("Redis has no database of the number in SHOPLOOM_REDIS_URL")
    if text.startswith("WRONGTYPE"):
        return StoreUnavailable("another program has written to a key of Shoploom's in Redis")
    if _NOT_STORING.search(text):
        return StoreUnavailable("Redis cannot store anything at the moment")
    return None


def _tls_fault(error: BaseException | None) -> str | None:
    while error is not None:
        if isinstance(error, ssl.SSLCertVerificationError):
            return (
                f"Redis's TLS certificate is not accepted ({error.verify_message.rstrip('.')}); "
                "check the host and ssl_ca_certs in SHOPLOOM_REDIS_URL"
            )
        if isinstance(error, ssl.SSLError) and "EOF" not in str(error):
            return f"TLS with Redis fails ({error.reason or 'a certificate or key is unreadable'})"
        error = error.__cause__ or error.__context__
    return None

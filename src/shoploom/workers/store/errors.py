"""What the store raises."""

from collections.abc import Iterator
from contextlib import contextmanager

from redis import exceptions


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


_PASSING_REFUSALS = ("MISCONF", "BUSY", "NOREPLICAS", "MASTERDOWN")


@contextmanager
def reporting_outages() -> Iterator[None]:
    try:
        yield
    except exceptions.OutOfMemoryError as error:
        raise StoreUnavailable("Redis is full") from error
    except exceptions.AuthenticationError as error:
        raise StoreUnavailable("Redis refuses the password in SHOPLOOM_REDIS_URL") from error
    except (exceptions.ConnectionError, exceptions.TimeoutError, OSError) as error:
        raise StoreUnavailable("Redis does not answer") from error
    except exceptions.ResponseError as error:
        if isinstance(error, exceptions.ReadOnlyError) or str(error).startswith(_PASSING_REFUSALS):
            raise StoreUnavailable("Redis cannot store anything at the moment") from error
        raise

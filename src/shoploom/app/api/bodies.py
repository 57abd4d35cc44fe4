"""Reads request bodies: unpacked, within the size limit, and never large in memory."""

import asyncio
import zlib
from collections.abc import AsyncGenerator, AsyncIterator, Iterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from tempfile import SpooledTemporaryFile
from typing import IO

from fastapi import Request

from shoploom.app.api.errors import RETRY_SOON, ApiError

PIECE_BYTES = 2**18
IN_MEMORY_BYTES = 2**20


@dataclass(frozen=True)
class Body:
    """Content that waits, on disk if it is large, until there is room to work on it."""

    file: IO[bytes]
    size: int

    def read(self, size: int = -1) -> bytes:
        self.file.seek(0)
        return self.file.read(size)


@asynccontextmanager
async def spooled_body(request: Request, limit: int) -> AsyncIterator[Body]:
    with SpooledTemporaryFile(IN_MEMORY_BYTES) as file:
        try:
            async for piece in body_pieces(request, limit):
                file.write(piece)
        except OSError as error:
            detail = f"A large body needs a temporary file: {error.strerror}."
            raise ApiError(503, detail, headers=RETRY_SOON) from error
        yield Body(file, file.tell())


async def body_pieces(request: Request, limit: int) -> AsyncGenerator[bytes, None]:
    """The body without its content coding. The limit holds both before and after unpacking."""
    if int(request.headers.get("content-length", 0)) > limit:
        raise _too_large(limit)
    pieces = _limited(request.stream(), limit)
    if _is_gzip(request):
        pieces = _limited(_unpacked(pieces), limit)
    async for piece in pieces:
        yield piece


def _is_gzip(request: Request) -> bool:
    coding = request.headers.get("content-encoding", "").strip().lower()
    if coding not in ("", "identity", "gzip", "x-gzip"):
        raise ApiError(
            415,
            f"Content-Encoding {coding!r} is not supported. Send the body plain or as gzip.",
            headers={"Accept-Encoding": "gzip"},
        )
    return coding.endswith("gzip")


def _too_large(limit: int) -> ApiError:
    return ApiError(413, f"The body exceeds the limit of {limit:,} bytes, packed or unpacked.")


async def _limited(pieces: AsyncIterator[bytes], limit: int) -> AsyncIterator[bytes]:
    size = 0
    async for piece in pieces:
        size += len(piece)
        if size > limit:
            raise _too_large(limit)
        yield piece


async def _unpacked(chunks: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    gunzip = _Gunzip()
    try:
        async for chunk in chunks:
            for piece in gunzip.feed(chunk):
                yield piece
                await asyncio.sleep(0)  # one chunk can unpack to a thousand times its size
    except zlib.error as error:
        raise ApiError(400, f"The body is declared as gzip, but is not: {error}.") from None
    if not gunzip.is_complete:
        raise ApiError(400, "The gzip body is cut short.")


class _Gunzip:
    """Unpacks a stream of one or more gzip members, a bounded piece at a time."""

    def __init__(self) -> None:
        self._start_member()

    def _start_member(self) -> None:
        self._member = zlib.decompressobj(wbits=zlib.MAX_WBITS | 16)

    @property
    def is_complete(self) -> bool:
        return self._member.eof

    def feed(self, data: bytes) -> Iterator[bytes]:
        while data:
            if self._member.eof:
                self._start_member()
            yield self._member.decompress(data, PIECE_BYTES)
            data = self._member.unused_data if self._member.eof else self._member.unconsumed_tail

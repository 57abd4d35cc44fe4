"""A file and its options, sent either as the raw body or as a multipart form."""

import io
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass

from fastapi import Request
from python_multipart.exceptions import FormParserError
from starlette.datastructures import FormData, UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from shoploom.app.api.bodies import Body, body_pieces, spooled_body
from shoploom.app.api.errors import ApiError
from shoploom.schemas.errors import Fault, InvalidInput


@dataclass(frozen=True)
class Upload:
    body: Body
    filename: str | None
    options: dict[str, str]
    """From the query and the form; the form wins. Blank ones are left out."""


@asynccontextmanager
async def read_upload(request: Request, limit: int) -> AsyncIterator[Upload]:
    options = {name: text for name, text in request.query_params.items() if text}
    filename = options.pop("filename", None)
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        async with spooled_body(request, limit) as body:
            yield Upload(body, filename, options)
        return
    form = await _read_form(request, limit)
    try:
        body, own_name = _file_in(form)
        fields = {name: text for name, text in form.items() if isinstance(text, str) and text}
        fields.pop("file", None)
        yield Upload(body, fields.pop("filename", filename or own_name), options | fields)
    finally:
        await form.close()


async def _read_form(request: Request, limit: int) -> FormData:
    pieces = body_pieces(request, limit)
    try:
        return await MultiPartParser(request.headers, pieces, max_files=1, max_fields=32).parse()
    except (MultiPartException, FormParserError, ValueError) as error:
        raise ApiError(400, f"The multipart form cannot be read: {error}") from None


def _file_in(form: FormData) -> tuple[Body, str | None]:
    for _, part in form.multi_items():
        if isinstance(part, UploadFile):
            return Body(part.file, part.size or 0), part.filename
    if isinstance(text := form.get("file"), str):  # a part sent without a file name
        content = text.encode()
        return Body(io.BytesIO(content), len(content)), None
    raise InvalidInput([Fault("/file", "The form holds no file. Send one in the field 'file'.")])

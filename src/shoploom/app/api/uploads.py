"""Files and their options: one as the raw body, or several as a multipart form."""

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
from shoploom.app.importing.reading import MOST_FILES
from shoploom.schemas.errors import Fault, InvalidInput


@dataclass(frozen=True)
class Upload:
    files: list[tuple[Body, str | None]]
    """Each with its name."""
    options: dict[str, str]
    """From the query and the form; the form wins. Blank ones are left out."""


@asynccontextmanager
async def read_upload(request: Request, limit: int) -> AsyncIterator[Upload]:
    options = {name: text for name, text in request.query_params.items() if text}
    filename = options.pop("filename", None)
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        async with spooled_body(request, limit) as body:
            yield Upload([(body, filename)], options)
        return
    form = await _read_form(request, limit)
    try:
        (body, own_name), *others = _files_in(form)
        fields = {name: text for name, text in form.items() if isinstance(text, str) and text}
        fields.pop("file", None)
        name = fields.pop("filename", filename or own_name)
        yield Upload([(body, own_name if others else name), *others], options | fields)
    finally:
        await form.close()


async def _read_form(request: Request, limit: int) -> FormData:
    pieces = body_pieces(request, limit)
    try:
        return await MultiPartParser(
            request.headers, pieces, max_files=MOST_FILES, max_fields=32
        ).parse()
    except (MultiPartException, FormParserError, ValueError) as error:
        raise ApiError(400, f"The multipart form cannot be read: {error}") from None


def _files_in(form: FormData) -> list[tuple[Body, str | None]]:
    files: list[tuple[Body, str | None]] = []
    for name, part in form.multi_items():
        if isinstance(part, UploadFile):
            files.append((Body(part.file, part.size or 0), part.filename))
        elif name == "file":  # a part sent without a file name
            content = part.encode()
            files.append((Body(io.BytesIO(content), len(content)), None))
    if files:
        return files
    raise InvalidInput([Fault("/file", "The form holds no file. Send one in the field 'file'.")])

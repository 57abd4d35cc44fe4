"""Puts the routes, the middleware and what they share together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI
from starlette.middleware.gzip import GZipMiddleware

from shoploom.app.api.access import BrowserGuard
from shoploom.app.api.context import Service
from shoploom.app.api.envelope import Envelope
from shoploom.app.api.errors import EXCEPTION_HANDLERS
from shoploom.app.api.openapi import DocumentedApi
from shoploom.app.api.polling import PlainPoll
from shoploom.app.api.root_path import RootPath
from shoploom.app.api.routes import catalogue, health, pages, problems, results, solves, submitting
from shoploom.app.download import XLSX_MEDIA_TYPE
from shoploom.workers.settings import Settings


def create_app(settings: Settings) -> FastAPI:
    service = Service(settings)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        yield
        await service.store.close()

    app = DocumentedApi(settings, lifespan)
    app.state.service = service
    app.exception_handlers.update(EXCEPTION_HANDLERS)
    for module in (submitting, solves, results, problems, catalogue, health, pages):
        app.include_router(module.router)
    pages.mount_assets(app)

    # From the innermost to the outermost.
    app.add_middleware(
        GZipMiddleware,
        minimum_size=1400,  # what fits in one packet gains nothing
        compresslevel=3,
        exclude_content_types=(solves.EventStream.media_type, XLSX_MEDIA_TYPE),
    )
    app.add_middleware(PlainPoll, service=service)
    if not settings.api_keys:
        app.add_middleware(BrowserGuard, settings=settings)
    app.add_middleware(Envelope, metrics=service.metrics)
    if settings.root_path:
        app.add_middleware(RootPath, prefix=settings.root_path)
    return app

"""What routes are given: the service's shared parts, and who is calling."""

from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request

from shoploom.app.api.access import owner_of
from shoploom.app.api.bodies import Body, spooled_body
from shoploom.app.api.metrics import Metrics
from shoploom.app.offload.accepting import Caller
from shoploom.app.offload.pool import Pool
from shoploom.workers.settings import Settings
from shoploom.workers.store import Store


class Service:
    """One for each application. Nothing connects or starts before it is used."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.store = Store(settings)
        self.pool = Pool(settings.helper_memory_bytes)
        self.metrics = Metrics()


@dataclass(slots=True)
class Call:
    """A request whose key, where one is needed, has been accepted."""

    request: Request
    owner: str
    settings: Settings
    store: Store
    pool: Pool

    async def caller(self) -> Caller:
        return Caller(self.settings, self.owner, await self.store.time())

    def address(self, route: str) -> str:
        return self.settings.root_path + route

    def body(self) -> AbstractAsyncContextManager[Body]:
        return spooled_body(self.request, self.settings.limits.body_bytes)


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def _call(request: Request) -> Call:
    service = await _service(request)
    owner = owner_of(request.headers, service.settings)
    return Call(request, owner, service.settings, service.store, service.pool)


TheService = Annotated[Service, Depends(_service)]
TheCall = Annotated[Call, Depends(_call)]

"""For probes and Prometheus. These need no key, and show nothing of any one solve."""

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client.exposition import CONTENT_TYPE_PLAIN_0_0_4

from shoploom.app.api.answers import Liveness, Readiness
from shoploom.app.api.context import TheService
from shoploom.app.api.errors import RETRY_SOON, ApiError
from shoploom.app.api.openapi import refusals
from shoploom.workers.store import StoreUnavailable

router = APIRouter(tags=["Health"])


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def get_liveness() -> Liveness:
    """Answers whenever the API process runs."""
    return Liveness(status="alive")


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz", responses=refusals(503))
async def get_readiness(service: TheService) -> Readiness:
    """Answers 200 while Redis is there and a worker, its kernels compiled, is reporting in."""
    workers = (await service.store.stats()).workers
    if not workers:
        detail = "No worker is ready. One that starts for the first time compiles for a minute."
        raise ApiError(503, detail, headers=RETRY_SOON)
    return Readiness(status="ready", workers=workers)


@router.get("/metrics", response_class=PlainTextResponse)
async def get_metrics(service: TheService) -> Response:
    """Prometheus metrics. While Redis is away, `shoploom_redis_up` is 0."""
    try:
        stats = await service.store.stats()
    except StoreUnavailable:
        stats = None
    return Response(service.metrics.render(stats), media_type=CONTENT_TYPE_PLAIN_0_0_4)

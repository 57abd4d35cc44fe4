"""The planner's page and the API reference. Both load nothing from anywhere else."""

import mimetypes
from importlib.resources import files
from pathlib import Path

from fastapi import APIRouter, FastAPI, Response
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from starlette.types import Scope

router = APIRouter(include_in_schema=False)

_PAGE = Path(str(files("shoploom.app"))) / "page" / "static"
_REFERENCE = Path(str(files("shoploom.app.api"))) / "reference"
_POLICY = (
    "default-src 'self'; img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)
# Browsers ask again each time, so that an upgrade never mixes old and new modules.
_HEADERS = {"Content-Security-Policy": _POLICY, "Cache-Control": "no-cache"}
# Swagger UI sets styles on elements.
_REFERENCE_HEADERS = {"Content-Security-Policy": f"{_POLICY}; style-src 'self' 'unsafe-inline'"}


@router.api_route("/", methods=["GET", "HEAD"])
async def get_page() -> Response:
    return FileResponse(_PAGE / "index.html", headers=_HEADERS)


@router.get("/docs")
async def get_reference() -> Response:
    return FileResponse(_REFERENCE / "index.html", headers=_REFERENCE_HEADERS)


class _Assets(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(_HEADERS)
        return response


def mount_assets(app: FastAPI) -> None:
    # Some systems map .js to plain text, which browsers refuse to run as a module.
    mimetypes.add_type("text/javascript", ".js")
    app.mount("/static", _Assets(directory=_PAGE, check_dir=False))
    app.mount(
        "/reference", _Assets(directory=_REFERENCE, packages=[("fastapi_swagger", "resources")])
    )

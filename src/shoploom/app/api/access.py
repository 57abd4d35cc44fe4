"""Who may call: the holder of a key or, where no key is set, anyone but a foreign web page."""

import ipaddress
from functools import lru_cache
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from shoploom.app.api.errors import ApiError
from shoploom.app.api.root_path import route_path
from shoploom.workers.settings import DEFAULT_OWNER, Settings

_PROBES = ("/healthz", "/readyz")


def owner_of(headers: Headers, settings: Settings) -> str:
    if not settings.api_keys:
        return DEFAULT_OWNER
    key = _offered_key(headers)
    owner = settings.owner_of(key)
    if owner is None:
        problem = "The API key is not valid." if key else "This service needs an API key."
        advice = "Send it as `Authorization: Bearer KEY` or `X-API-Key: KEY`."
        raise ApiError(401, f"{problem} {advice}", headers={"WWW-Authenticate": "Bearer"})
    return owner


def _offered_key(headers: Headers) -> str:
    scheme, _, token = headers.get("authorization", "").partition(" ")
    key = token if scheme.lower() == "bearer" else headers.get("x-api-key", "")
    # Headers are decoded as Latin-1, but a key from the environment is UTF-8.
    return key.encode("latin-1").decode(errors="replace").strip()


class BrowserGuard:
    """With no key, the only credential is being able to connect, and a browser lends that to
    every page it shows. Browsers say where a request comes from; other clients pass untouched.
    """

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._names = {_host_name(host) for host in ["localhost", *settings.allowed_hosts]}
        self._names.add(settings.host.lower())
        self._listed = {host.lower() for host in settings.allowed_hosts}
        self._on_a_network = settings.allow_anonymous
        self._accepts = lru_cache(maxsize=64)(lambda host: self._is_ours(_host_name(host)))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_guarded = scope["type"] == "http" and route_path(scope) not in _PROBES
        refusal = self._refusal(scope) if is_guarded else None
        answer = ApiError(403, refusal).response() if refusal else self._app
        await answer(scope, receive, send)

    def _refusal(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "localhost")
        if not self._accepts(host):
            return (
                f"This service has no API key, so it does not answer to the name {host!r}. "
                "List the name in SHOPLOOM_ALLOWED_HOSTS, or set SHOPLOOM_API_KEYS."
            )
        if self._is_from_foreign_page(headers) and not _follows_link(scope["method"], headers):
            return (
                "This service has no API key, so pages from other origins may not call it. "
                "Behind a proxy, list its public name in SHOPLOOM_ALLOWED_HOSTS."
            )
        return None

    def _is_from_foreign_page(self, headers: Headers) -> bool:
        if site := headers.get("sec-fetch-site"):
            return site not in ("same-origin", "none")
        # Older browsers, and any on plain HTTP beyond loopback, send only the origin.
        if "origin" not in headers:
            return False
        origin = headers["origin"].partition("://")[2].lower()
        # A proxy may have put our own address in `Host`. No foreign page can set either header.
        forwarded = headers.get("x-forwarded-host", "").partition(",")[0].strip()
        hosts = {headers.get("host", "localhost").lower(), forwarded.lower(), *self._listed}
        return not (origin and origin in hosts and self._accepts(origin))

    def _is_ours(self, name: str) -> bool:
        """A page can point its own DNS name at us (rebinding), but not any of these."""
        if name in self._names or "*" in self._names or name.endswith(".localhost"):
            return True
        try:
            ipaddress.ip_address(name)
        except ValueError:
            # A name with no dot, such as a container's, is not in the public DNS.
            return self._on_a_network and name != "" and "." not in name
        return True


def _host_name(host: str) -> str:
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""


def _follows_link(method: str, headers: Headers) -> bool:
    """Another site may link to the page or to a download: it cannot read what opens."""
    return method == "GET" and headers.get("sec-fetch-dest") == "document"

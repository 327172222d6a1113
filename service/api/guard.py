"""Checks that come before any body is read: host, origin, key and size."""

from urllib.parse import urlsplit

from fastapi import Request
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from records.errors import FaultReplayError, RecordError
from records.formats.limits import LIMIT_EXCEEDED
from service.api.access import LOCAL, identify, no_key
from service.api.problems import refusal
from workers.config import MB, Config, is_loopback
from workers.errors import ForbiddenError
from workers.store.store import Store

SESSION_PATH = "/v1/session"
_SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
_PROXY_HEADERS = frozenset(("forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip"))
_SIGN_IN_BYTES = 16 * 1024  # all that a stranger may send
_JSON_BYTES = 64 * MB  # parsed JSON takes many times its size in memory


class Guard:
    def __init__(self, app: ASGIApp, store: Store) -> None:
        self._app, self._store, self._config = app, store, store.config

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        request = Request(scope)
        try:
            limit = await self._admit(request)
        except FaultReplayError as error:
            return await refusal(request, error)(scope, receive, send)
        received = 0

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            _check_size(received, limit)
            return message

        async def hardened(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.setdefault("X-Content-Type-Options", "nosniff")
                if scope["path"].startswith("/v1/"):
                    headers.setdefault("Cache-Control", "no-store")
            await send(message)

        return await self._app(scope, counted, hardened)

    async def _admit(self, request: Request) -> int:
        """Returns how many bytes of body the caller may send."""
        config, path = self._config, request.scope["path"]
        if path not in ("/healthz", "/readyz"):  # probes come by address
            _check_host(request, config)
        _check_origin(request, config)
        if not config.keys_required:
            caller = request.state.caller = LOCAL
        else:
            # Without a key to look up, /healthz answers even when the database does not.
            caller = request.state.caller = await run_in_threadpool(identify, self._store, request)
        if caller is None and path.startswith("/v1/") and path != SESSION_PATH:
            raise no_key()
        limit = config.max_upload_bytes if caller else _SIGN_IN_BYTES
        if not request.headers.get("content-type", "").lower().startswith("multipart/"):
            limit = min(limit, _JSON_BYTES)
        stated = request.headers.get("content-length", "")
        _check_size(int(stated) if stated.isdecimal() else 0, limit)
        return limit


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise RecordError(LIMIT_EXCEEDED, f"The request is over the limit of {limit / MB:.4g} MB. Send less at a time.")


def _host_name(authority: str) -> str:
    try:
        return urlsplit(f"//{authority}").hostname or ""
    except ValueError:
        return ""


def _check_host(request: Request, config: Config) -> None:
    """A foreign name that resolves to this machine would let another site's page read the answers."""
    if not config.keys_required and not _PROXY_HEADERS.isdisjoint(request.headers):
        raise ForbiddenError("host_not_allowed", "Behind a proxy, keys are required. Put its name in allowed_hosts.")
    name = _host_name(request.headers.get("host", ""))
    allowed = [_host_name(each) for each in config.allowed_hosts]
    if not (is_loopback(name) or name in allowed or (config.keys_required and not allowed)):
        raise ForbiddenError("host_not_allowed", "This service does not answer to that host name. See allowed_hosts.")


def _check_origin(request: Request, config: Config) -> None:
    """Browsers say where a request comes from, and pages cannot change that. Other clients say nothing."""
    site, origin = request.headers.get("sec-fetch-site"), request.headers.get("origin")
    if request.method in _SAFE_METHODS and request.headers.get("sec-fetch-mode") == "navigate":
        return  # a link from the historian or an e-mail
    if site:
        own = site in ("same-origin", "none")
    else:
        authority = (origin or "").partition("://")[2].lower()
        own = origin is None or authority in (request.headers.get("host", "").lower(), *config.allowed_hosts)
    if not own:
        raise ForbiddenError("foreign_origin", "Pages of other sites may not call this service.")

"""Errors as RFC 9457 problem details."""

import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException

from records.errors import FaultReplayError
from records.formats.limits import LIMIT_EXCEEDED
from workers.errors import BusyError, ConflictError, ForbiddenError, NotFoundError, UnavailableError
from workers.logs import redact
from workers.values import storable

log = logging.getLogger(__name__)
MEDIA_TYPE = "application/problem+json"
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "30"}, 503: {"Retry-After": "5"}}
_FIELDS_TOLD = 20


class UnauthorizedError(FaultReplayError):
    """A key is required, and none that is valid was shown."""


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str = Field(description="What is wrong and how to mend it.")
    code: str = Field(description="Stable, for programs.")


_STATUS = {
    UnauthorizedError: 401,
    ForbiddenError: 403,
    NotFoundError: 404,
    ConflictError: 409,
    BusyError: 429,
    UnavailableError: 503,
}
_MEANINGS = {
    400: "The body cannot be parsed.",
    401: "A valid key is required.",
    403: "The key's role, the request's origin or the configuration does not allow it.",
    404: "Nothing is stored under that id.",
    409: "It contradicts what is stored.",
    413: "Over a size limit.",
    422: "The input is wrong; `detail` says where.",
    429: "The queue is full. See Retry-After.",
    503: "The database or the file store is down or full. Nothing was stored; try again.",
}


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {status: {"description": _MEANINGS[status], "content": content} for status in statuses}


def status_of(error: FaultReplayError) -> int:
    return 413 if error.code == LIMIT_EXCEEDED else _STATUS.get(type(error), 422)


def problem(status: int, code: str, detail: str, headers: Mapping[str, str] | None = None) -> JSONResponse:
    body = Problem(title=HTTPStatus(status).phrase, status=status, code=code, detail=storable(detail))
    return JSONResponse(body.model_dump(), status, {**_HEADERS.get(status, {}), **(headers or {})}, MEDIA_TYPE)


def refusal(request: Request, error: FaultReplayError) -> JSONResponse:
    message = error.message
    if isinstance(error, UnavailableError):
        message = redact(message, request.app.state.store.config)
        log.error(message)
    return problem(status_of(error), error.code, message)


def _invalid(_request: Request, error: RequestValidationError) -> JSONResponse:
    """Without the offending values, which may be secrets or a million samples."""
    told = [
        f"{'.'.join(map(str, item['loc'][1:])) or item['loc'][0]}: {item['msg'].removeprefix('Value error, ')}"
        for item in error.errors()[:_FIELDS_TOLD]
    ]
    return problem(422, "invalid_request", "; ".join(told) + ".")


def _http(request: Request, error: HTTPException) -> JSONResponse:
    # FastAPI wraps whatever goes wrong while it reads a body.
    if isinstance(error.__cause__, FaultReplayError):
        return refusal(request, error.__cause__)
    if isinstance(error.__cause__, OSError):
        message = f"The upload cannot be held: {error.__cause__.strerror}. Nothing was stored."
        return refusal(request, UnavailableError("files_unavailable", message))
    headers = dict(error.headers or {})
    if error.status_code == 405:  # Starlette names the methods of the first route on the path only
        methods = request.app.openapi()["paths"].get(getattr(request.scope.get("route"), "path", None))
        headers |= {"Allow": ", ".join(methods).upper()} if methods else {}
    return problem(error.status_code, HTTPStatus(error.status_code).name.lower(), str(error.detail), headers)


def _defect(_request: Request, _error: Exception) -> JSONResponse:
    return problem(500, "internal_error", "The request met a defect in faultreplay; the server's log has the trace.")


def install(app: FastAPI) -> None:
    handlers: dict[type[Exception], Any] = {
        FaultReplayError: refusal,
        RequestValidationError: _invalid,
        HTTPException: _http,
        Exception: _defect,
    }
    for kind, handler in handlers.items():
        app.add_exception_handler(kind, handler)

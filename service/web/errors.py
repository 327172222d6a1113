"""Refusals as pages, for a person who followed a link."""

import json
from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from fastapi import FastAPI, Request, Response
from fastapi.responses import RedirectResponse

from service.api.problems import MEDIA_TYPE
from service.web.render import page

Handler = Callable[[Request, Exception], Any]


def _for_browsers(handler: Handler) -> Handler:
    def handle(request: Request, error: Exception) -> Any:
        answer = handler(request, error)
        wants_page = "text/html" in request.headers.get("accept", "") and not request.url.path.startswith("/v1/")
        if not (wants_page and isinstance(answer, Response) and answer.media_type == MEDIA_TYPE):
            return answer
        if answer.status_code == 401:
            back = request.url.path + (f"?{request.url.query}" if request.url.query else "")
            return RedirectResponse(f"/sign-in?{urlencode({'next': back})}", 303)
        return page(request, "error.html", answer.status_code, problem=json.loads(bytes(answer.body)))

    return handle


def install(app: FastAPI) -> None:
    """Wraps the API's handlers, so that a page and the API give one reason for one refusal."""
    for kind, handler in list(app.exception_handlers.items()):
        if handler.__module__.startswith("service."):
            app.add_exception_handler(kind, _for_browsers(handler))

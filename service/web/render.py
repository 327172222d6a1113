"""Turns a template into a page."""

from pathlib import Path
from typing import Any

from fastapi import Request
from fastapi.responses import HTMLResponse

from records.report.environment import environment
from service.api.access import caller_of

# Nothing from another origin, and no inline script or style: a name that slipped past escaping still could not run.
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {"Content-Security-Policy": _POLICY, "X-Content-Type-Options": "nosniff", "Cache-Control": "no-store"}
_TEMPLATES = environment(Path(__file__).with_name("templates"))


def fragment(template: str, **context: Any) -> str:
    return _TEMPLATES.get_template(template).render(**context)


def page(request: Request, template: str, status_code: int = 200, **context: Any) -> HTMLResponse:
    return HTMLResponse(
        fragment(template, request=request, caller=caller_of(request), **context), status_code, _HEADERS
    )

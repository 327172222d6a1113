"""Adds the pages and their static files to the application."""

import mimetypes
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Response
from fastapi.staticfiles import StaticFiles

from records.report.environment import STYLES
from service.api.access import READ
from service.web import errors, studies
from service.web.pages import bays, event, events, open_pages, plots, sweeps, upload, what_if


class _Static(StaticFiles):
    def file_response(self, *arguments: Any, **options: Any) -> Response:
        """Checked at every use, so that an upgrade never meets yesterday's scripts in a browser's cache."""
        response = super().file_response(*arguments, **options)
        response.headers["Cache-Control"] = "no-cache"
        return response


def install(app: FastAPI) -> None:
    """Call it after the API's routes and error handlers are in place."""
    mimetypes.add_type("text/javascript", ".js")  # some Windows registries say text/plain, and modules then fail
    for module in (upload, events, event, plots, what_if, bays, sweeps, studies):
        app.include_router(module.router, dependencies=[READ], include_in_schema=False)
    app.include_router(open_pages.router, include_in_schema=False)
    app.mount("/static/swagger", _Static(packages=[("fastapi_offline", "static")]))
    app.mount("/static/report", _Static(directory=STYLES))
    app.mount("/static", _Static(directory=Path(__file__).with_name("static")))
    errors.install(app)

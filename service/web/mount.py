"""Adds the pages and their static files to the application."""

from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from records.report.environment import TEMPLATES


def _common_stylesheet() -> FileResponse:
    return FileResponse(TEMPLATES / "common.css", media_type="text/css")


def install(app: FastAPI) -> None:
    app.add_api_route("/static/common.css", _common_stylesheet, include_in_schema=False)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))

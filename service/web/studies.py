"""A form for each study in the catalogue."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from typing import Any

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile

from records.errors import FaultReplayError
from records.studies.catalogue import STUDIES, TOPICS
from records.studies.definition import InputError, Study
from records.studies.fields import input_fields, typed
from records.studies.tables import Table, tabulate
from service.api.access import TheStore
from service.api.problems import status_of
from service.api.studies import with_record
from service.web.render import page
from workers.errors import NotFoundError, UnavailableError
from workers.store.store import Store

router = APIRouter(prefix="/studies")

_MAX_FILES = 20  # a record and its side files
_COLUMNS_BESIDE = 4  # a wider table goes under the form
_RECORD_LABELS = {"files": "Record", "diagnosis_id": "Stored event"}


def _find(name: str) -> Study[Any, Any]:
    if name not in STUDIES:
        raise NotFoundError("not_found", "There is no such study. The Studies page lists them.")
    return STUDIES[name]


@router.get("")
def index(request: Request) -> HTMLResponse:
    return page(request, "studies/index.html", topics=TOPICS)


@router.get("/{name}")
def show(request: Request, name: str, store: TheStore) -> HTMLResponse:
    """With no query it shows the example, worked out."""
    study = _find(name)
    values = dict(request.query_params) or {key: typed(value) for key, value in study.example.items()}
    return _answer(request, store, study, values, (), calculate=bool(request.query_params) or not study.reads_record)


@router.post("/{name}")
async def submit(request: Request, name: str, store: TheStore) -> HTMLResponse:
    study = _find(name)
    async with request.form(max_files=_MAX_FILES) as form:
        values = {key: value for key, value in form.items() if isinstance(value, str) and key != "files"}
        # A file input that was left empty still sends a part, with no name.
        files = [part for part in form.getlist("files") if isinstance(part, UploadFile) and part.filename]
        return await run_in_threadpool(_answer, request, store, study, values, files, calculate=True)


def _answer(
    request: Request,
    store: Store,
    study: Study[Any, Any],
    values: Mapping[str, str],
    files: Sequence[UploadFile],
    calculate: bool,
) -> HTMLResponse:
    fields = input_fields(study.inputs)
    shown: dict[str, Any] = {"blocks": [], "svg": "", "error": "", "problems": {}}
    status = 200
    try:
        if calculate:
            given = study.inputs.parse(with_record(store, values, files) if study.reads_record else values)
            result = study.run(given)
            shown |= {"blocks": tabulate(result), "svg": study.plot(given, result) if study.draw else ""}
    except InputError as error:
        labels = _RECORD_LABELS | {field.name: field.label for field in fields}
        shown |= {"error": error.describe(lambda name: labels.get(name, name)), "problems": error.problems}
        status = status_of(error)
    except UnavailableError:
        raise
    except FaultReplayError as error:
        shown["error"], status = error.message, status_of(error)
    return page(
        request,
        "studies/study.html",
        status,
        study=study,
        fields=fields,
        values=values,
        posted=study.reads_record or any(field.kind == "settings" for field in fields),
        wide=any(isinstance(block, Table) and len(block.header) > _COLUMNS_BESIDE for block in shown["blocks"]),
        svg_base64=b64encode(shown["svg"].encode()).decode(),
        **shown,
    )

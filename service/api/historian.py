"""Routes for a historian: the feed, tag rows, series and the original files."""

import io
import zipfile
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel

from service.api.access import READ, TheStore
from service.api.diagnoses import DiagnosisId
from service.api.export import CsvResponse, attachment, csv_response
from service.api.problems import documented
from service.api.series import Series, element_series, phasor_series
from service.api.tags import TagRow, tag_rows
from workers.errors import NotFoundError
from workers.jobs.inputs import stored_analysis
from workers.store import diagnoses, feed
from workers.store.store import Store
from workers.values import MAX_ID

router = APIRouter(prefix="/v1", tags=["Historian"], dependencies=[READ])
After = Annotated[int, Query(ge=0, le=MAX_ID, description="The cursor of the last answer; 0 at first.")]
Limit = Annotated[int, Query(ge=1, le=500, description="Feed items at a time.")]
PerCycle = Annotated[int, Query(ge=1, le=32, description="Points a cycle, at least. A long record gets 20,000 in all.")]
Format = Annotated[Literal["json", "csv"], Query(alias="format")]
_OR_CSV: dict[int | str, dict[str, Any]] = {200: {"content": {"text/csv": {"schema": {"type": "string"}}}}}
_BINARY = {"schema": {"type": "string", "format": "binary"}}


class Tags(BaseModel):
    rows: list[TagRow]


class TagFeed(Tags):
    cursor: int
    more: bool


@router.get("/feed", responses=documented(409))
def read_feed(store: TheStore, after: After = 0, limit: Limit = 100) -> feed.Feed:
    """Every new diagnosis and review, once and in order, however many workers are writing."""
    return feed.read(store, after, limit)


@router.get("/tags", response_model=TagFeed, responses=_OR_CSV | documented(409))
def read_tag_feed(store: TheStore, after: After = 0, limit: Limit = 100, form: Format = "json") -> TagFeed | Response:
    """The feed as tag rows. With CSV, the cursor comes in the header `Feed-Cursor`."""
    page = feed.read(store, after, limit)
    rows = _rows(store, [item.entry for item in page.items])
    if form == "csv":
        return _tags_csv(rows, {"Feed-Cursor": str(page.cursor), "Feed-More": str(page.more).lower()})
    return TagFeed(rows=rows, cursor=page.cursor, more=page.more)


@router.get("/diagnoses/{id}/tags", response_model=Tags, responses=_OR_CSV | documented(404))
def get_tags(id: DiagnosisId, store: TheStore, form: Format = "json") -> Tags | Response:
    """One diagnosis as tag rows."""
    with store.db.read() as connection:
        entry = diagnoses.get_entry(connection, id)
    rows = _rows(store, [entry])
    return _tags_csv(rows, {}) if form == "csv" else Tags(rows=rows)


@router.get("/diagnoses/{id}/phasors", response_model=Series, responses=_OR_CSV | documented(404))
def get_phasors(id: DiagnosisId, store: TheStore, per_cycle: PerCycle = 4, form: Format = "json") -> Series | Response:
    """RMS magnitudes and angles of the phases and sequences, such as `ia_a`, `ia_deg` and `v1_v`."""
    return _as(form, f"phasors-{id}.csv", phasor_series(stored_analysis(store, id), per_cycle))


@router.get("/diagnoses/{id}/elements", response_model=Series, responses=_OR_CSV | documented(404))
def get_elements(id: DiagnosisId, store: TheStore, per_cycle: PerCycle = 4, form: Format = "json") -> Series | Response:
    """Each replayed element's `pickup`, `blocked` and `trip` at any time in a step, and its `margin`."""
    return _as(form, f"elements-{id}.csv", element_series(stored_analysis(store, id), per_cycle))


@router.get(
    "/diagnoses/{id}/files",
    response_class=Response,
    responses={200: {"content": {"application/zip": _BINARY}}} | documented(404),
)
def get_files(id: DiagnosisId, store: TheStore) -> Response:
    """The original files, as a ZIP."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, stored in diagnoses.get_files(store, id).items():
            archive.writestr(name.replace("\\", "_"), store.files.get(stored))
    return Response(packed.getvalue(), media_type="application/zip", headers=attachment(f"record-{id}.zip"))


@router.get(
    "/diagnoses/{id}/files/{name}",
    response_class=Response,
    responses={200: {"content": {"application/octet-stream": _BINARY}}} | documented(404),
)
def get_file(id: DiagnosisId, name: str, store: TheStore) -> Response:
    """One original file, byte for byte."""
    files = diagnoses.get_files(store, id)
    if name not in files:
        raise NotFoundError("file_not_found", f"Diagnosis {id} has these files: {', '.join(files)}.")
    return Response(store.files.get(files[name]), media_type="application/octet-stream", headers=attachment(name))


def _rows(store: Store, entries: list[diagnoses.Entry]) -> list[TagRow]:
    bodies = diagnoses.get_bodies(store, [entry.id for entry in entries])
    return [row for entry in entries for row in tag_rows(entry, bodies[entry.id])]


def _tags_csv(rows: list[TagRow], headers: dict[str, str]) -> CsvResponse:
    cells = ((row.tag, row.timestamp, _number(row.value)) for row in rows)
    return csv_response("tags.csv", ("tag", "timestamp", "value"), cells, mark=False, headers=headers)


def _as(form: str, name: str, series: Series) -> Series | Response:
    if form == "json":
        return series
    rows = ([_number(value) for value in row] for row in zip(series.time_s, *series.columns.values(), strict=True))
    return csv_response(name, ("time_s", *series.columns), rows, mark=False)


def _number(value: object) -> object:
    return int(value) if isinstance(value, bool) else value

"""A route for each study in the catalogue, and another for its picture."""

from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Form, Response, UploadFile
from pydantic import BaseModel, ConfigDict, Field, create_model
from starlette.datastructures import UploadFile as Upload

from records.errors import RecordError
from records.formats.bundle import bundles_from_files
from records.formats.reader import read_bundle
from records.record import Record
from records.studies.catalogue import TOPICS
from records.studies.definition import InputError, Inputs, Study, require
from records.studies.fields import input_fields
from service.api import uploads
from service.api.access import TheStore
from service.api.problems import documented
from workers.jobs.inputs import stored_inputs
from workers.store.store import Store
from workers.values import MAX_ID

router = APIRouter(prefix="/v1/studies", tags=["Studies"])

_SVG = "image/svg+xml"
_PICTURE: dict[int | str, dict[str, Any]] = {200: {"content": {_SVG: {"schema": {"type": "string"}}}}}


class StudyEntry(BaseModel):
    name: str
    topic: str
    title: str
    summary: str
    has_plot: bool
    reads_record: bool
    example: dict[str, Any]


@router.get("")
def list_studies() -> list[StudyEntry]:
    return [
        StudyEntry(
            name=study.name,
            topic=topic,
            title=study.title,
            summary=study.summary,
            has_plot=study.draw is not None,
            reads_record=study.reads_record,
            example=dict(study.example),
        )
        for topic, studies in TOPICS.items()
        for study in studies
    ]


class _Stored(Inputs):
    diagnosis_id: Annotated[int, Field(ge=1, le=MAX_ID)] | None = None


def _uploaded(files: Sequence[Upload | str]) -> Record:
    bundles = bundles_from_files(uploads.contents(files))
    bundle = next(bundles)
    if isinstance(bundle, RecordError):
        raise bundle
    if next(bundles, None) is not None:
        raise InputError({"files": "they hold more than one record; send only the one to study"})
    return read_bundle(bundle)


def with_record(store: Store, values: Mapping[str, Any], files: Sequence[Upload | str]) -> dict[str, Any]:
    """The values with their record: an uploaded one, or a stored one with the settings and the bay that it had."""
    given = {name: value for name, value in values.items() if value not in (None, "")}
    stored_id = _Stored.parse({"diagnosis_id": given.pop("diagnosis_id", None)}).diagnosis_id
    require(bool(files) != bool(stored_id), "files", "give either a record's files or a stored diagnosis's id")
    if stored_id is None:
        return given | {"record": _uploaded(files)}
    stored = stored_inputs(store, stored_id, with_remote=False)
    return {"settings": stored.settings, "bay": stored.circuit} | given | {"record": stored.record}


class _RecordForm(BaseModel):
    model_config = ConfigDict(extra="forbid")

    files: list[UploadFile] = Field([], description="One record: a CFG with its DAT and side files, a CFF or a ZIP.")
    diagnosis_id: int | None = Field(None, ge=1, le=MAX_ID, description="Instead of files, a stored diagnosis.")


def _source_of(study: Study[Any, Any]) -> Any:
    """The annotation by which a route gets the study's inputs: a JSON body, or a form where there is a record."""
    if not study.reads_record:
        return study.inputs
    fields: dict[str, Any] = {
        field.name: (str | None, Field(None, title=field.label, description=field.note))
        for field in input_fields(study.inputs)
    }
    form_model = create_model(f"{study.inputs.__name__}Form", __base__=_RecordForm, **fields)

    def from_form(form: Any, store: TheStore) -> Inputs:
        values = dict(form)
        files = values.pop("files")
        given: Inputs = study.inputs.parse(with_record(store, values, files))
        return given

    from_form.__annotations__["form"] = Annotated[form_model, Form(media_type="multipart/form-data")]
    return Annotated[Any, Depends(from_form)]


def _add_routes(study: Study[Any, Any]) -> None:
    source = _source_of(study)
    errors = documented(400, 413, *([404] if study.reads_record else []))
    body = {"content": {"application/json": {"example": dict(study.example)}}}

    def add(suffix: str, endpoint: Callable[[Any], Response], summary: str, **described: Any) -> None:
        endpoint.__annotations__["given"] = source
        router.add_api_route(
            f"/{study.name}{suffix}",
            endpoint,
            methods=["POST"],
            name=f"study_{study.name}{suffix}".replace("-", "_").replace("/", "_"),
            summary=summary,
            description=study.summary,
            openapi_extra=None if study.reads_record else {"requestBody": body},
            **described,
        )

    def calculate(given: Any) -> Response:
        return Response(study.run(given).model_dump_json(), media_type="application/json")

    def plot(given: Any) -> Response:
        return Response(study.plot(given, study.run(given)), media_type=_SVG)

    add("", calculate, study.title, response_model=study.output, responses=errors)
    if study.draw:
        add("/plot", plot, f"{study.title}, as a picture", response_class=Response, responses=errors | _PICTURE)


for _studies in TOPICS.values():
    for _study in _studies:
        _add_routes(_study)

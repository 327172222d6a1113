"""The data behind the event page's plots. These routes serve that page alone; other programs use /v1."""

from functools import lru_cache
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Response
from pydantic import BaseModel, ConfigDict, Field
from pydantic_core import to_json

from records.report.svg.frame import Span
from service.api.access import TheStore
from service.api.diagnoses import DiagnosisId
from service.web.payloads import Exhibits, Json
from workers.errors import NotFoundError
from workers.jobs.inputs import stored_analysis
from workers.store.store import Store

router = APIRouter(prefix="/events/{id}/plots")
_KEPT = 4  # each holds its analysis in memory
_MOST_CHANNELS = 64
_WIDEST_PX = 8000
Seconds = Annotated[float, Field(ge=0, le=1e10)]


class _View(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    start_s: Seconds = 0.0
    stop_s: Seconds = 1e10
    time_s: Seconds = 0.0
    pixels: int = Field(800, ge=1, le=_WIDEST_PX)
    rms: bool = False
    every_signal: bool = False
    channel: tuple[int, ...] = Field((), max_length=_MOST_CHANNELS)
    plane: str = ""

    @property
    def span(self) -> Span:
        return self.start_s, max(self.start_s, self.stop_s)


@lru_cache(maxsize=_KEPT)
def _cached(store: Store, diagnosis_id: int) -> Exhibits:
    return Exhibits(stored_analysis(store, diagnosis_id))


def _exhibits(id: DiagnosisId, store: TheStore) -> Exhibits:
    return _cached(store, id)


Shown = Annotated[Exhibits, Depends(_exhibits)]
View = Annotated[_View, Query()]


def _answer(payload: Json) -> Response:
    body = to_json(payload, inf_nan_mode="null")
    return Response(body, media_type="application/json", headers={"Cache-Control": "no-store"})


@router.get("")
def plots_outline(shown: Shown) -> Response:
    return _answer(shown.outline())


@router.get("/window")
def plots_window(shown: Shown, view: View) -> Response:
    return _answer(shown.window(view.span, view.pixels, view.rms, view.channel, view.every_signal))


@router.get("/loci")
def plots_loci(shown: Shown, view: View) -> Response:
    if view.plane not in shown.planes:
        raise NotFoundError("plane_not_found", "This event has no such plot. Load the page again.")
    return _answer(shown.loci(view.plane, view.span))


@router.get("/instant")
def plots_instant(shown: Shown, view: View) -> Response:
    return _answer(shown.instant(view.time_s, view.rms, view.channel))

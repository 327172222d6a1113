"""The list of events, and their counts over time."""

from typing import Annotated, Any, get_args

from fastapi import APIRouter, Query, Request, Response

from records.diagnosis.model import Cause
from service.api.access import TheStore
from service.web import tallies
from service.web.render import page
from service.web.selection import LAST_PAGE, PAGE_SIZE, Selection
from workers.store import counts, diagnoses, registry
from workers.store.counts import Dimension
from workers.store.filters import Filters
from workers.store.store import Store

router = APIRouter()
Selected = Annotated[Selection, Query()]
_DIMENSIONS: tuple[Dimension, ...] = ("outcome", "cause", "station")


def _frame(store: Store, selection: Selection) -> dict[str, Any]:
    """What the filter form and the outcome tiles show."""
    any_outcome = selection.filters.model_copy(update={"outcome": ()})
    return {
        "selection": selection,
        "by_outcome": {each.key: each.count for each in counts.count(store, any_outcome, "outcome")},
        "stations": sorted({each.key for each in counts.count(store, Filters(), "station") if each.key}),
        "bays": [bay.id for bay in registry.list_bays(store)],
        "causes": get_args(Cause),
    }


@router.get("/events")
def list_events(request: Request, store: TheStore, selection: Selected) -> Response:
    frame, offset = _frame(store, selection), (selection.page - 1) * PAGE_SIZE
    found = diagnoses.find(store, selection.filters, selection.order, PAGE_SIZE, offset=offset)
    total = sum(frame["by_outcome"].get(outcome, 0) for outcome in selection.filters.outcomes)
    more = found.next is not None and selection.page < LAST_PAGE
    return page(request, "events.html", entries=found.items, offset=offset, total=total, more=more, **frame)


@router.get("/events/counts")
def count_events(request: Request, store: TheStore, selection: Selected) -> Response:
    days = [each.period for each in counts.count(store, selection.filters, "outcome", "day") if each.period]
    period = selection.period or tallies.fitting_period(days)
    labels = tallies.columns(max(days), period) if days else []
    tables = {by: tallies.tabulate(counts.count(store, selection.filters, by, period), labels) for by in _DIMENSIONS}
    return page(request, "counts.html", period=period, labels=labels, tables=tables, **_frame(store, selection))

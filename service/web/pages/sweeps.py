"""Sweeps, their last runs and what failed."""

from fastapi import APIRouter, Request, Response

from service.api.access import TheStore
from service.web.render import page
from workers.store import jobs, registry, sweeps

router = APIRouter()
_SHOWN = 30


@router.get("/sweeps")
def show_sweeps(request: Request, store: TheStore, sweep: str | None = None) -> Response:
    # Runs first: the page stops refreshing once they have ended, so the health beside them must be no older.
    runs = sweeps.list_runs(store, sweep, _SHOWN)
    return page(
        request,
        "sweeps.html",
        sweeps=sweeps.list_sweeps(store),
        chosen=sweep,
        runs=runs,
        failed=jobs.list_jobs(store, "failed", limit=_SHOWN),
        bays=registry.list_bays(store),
        has_roots=bool(store.config.sweep_roots),
    )

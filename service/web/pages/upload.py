"""Taking records in, and the examples that an empty installation offers."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from records.examples import example_paths
from service.api.access import SUBMIT, TheQueue, TheStore
from service.api.submit import Jobs, queue_and_answer
from service.web.render import page
from workers.jobs import intake
from workers.store import diagnoses, jobs, registry
from workers.store.filters import Filters
from workers.store.store import Store

router = APIRouter()
_FAILURES_SHOWN = 10
_EXAMPLES_WAIT_S = 60


def is_empty(store: Store) -> bool:
    return not diagnoses.total(store, Filters(), at_most=1)


@router.get("/")
def home(store: TheStore) -> Response:
    return RedirectResponse("/upload" if is_empty(store) else "/events", 303)


@router.get("/upload")
def upload(request: Request, store: TheStore) -> Response:
    failed = jobs.list_jobs(store, "failed", limit=_FAILURES_SHOWN)
    bays = registry.list_bays(store)
    return page(request, "upload.html", empty=is_empty(store), bays=bays, config=store.config, failed=failed)


@router.post("/upload/examples", dependencies=[SUBMIT])
async def load_examples(response: Response, store: TheStore, queue: TheQueue) -> Jobs:
    def accept() -> list[str]:
        folders = {path.parent for path in example_paths()}
        files = {f"examples/{each.name}/{file.name}": file.read_bytes() for each in folders for file in each.iterdir()}
        return intake.submit(store, files, jobs.Options(prefer_own_settings=True), None, None)

    return await queue_and_answer(store, queue, response, accept, _EXAMPLES_WAIT_S)

"""Routes for whoever runs the service: probes, metrics and the state of the webhooks."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from pydantic import BaseModel

from records.diagnosis.model import Outcome
from records.version import VERSION
from service.api.access import ADMIN, READ, TheQueue, TheStore
from service.api.diagnoses import Queued
from service.api.problems import documented
from workers.errors import UnavailableError
from workers.queue.sender import JOBS
from workers.store import feed
from workers.webhooks import outbox

router = APIRouter(tags=["Operations"])


class Health(BaseModel):
    status: str = "ok"
    version: str = VERSION


class WebhookState(BaseModel):
    name: str
    host: str | None
    outcomes: tuple[Outcome, ...]
    pending: int
    delivered: int
    failed: int
    last_error: str | None


@router.get("/healthz")
async def alive() -> Health:
    """The process answers."""
    return Health()


@router.get("/readyz")
def ready(store: TheStore, queue: TheQueue) -> Health:
    """The database, the file store and the broker all answer."""
    try:
        with store.db.read() as connection:
            feed.last_cursor(connection)
    except UnavailableError as error:
        raise UnavailableError(error.code, "The database does not answer.") from None  # anyone may ask, so no details
    store.files.check()
    if queue.waiting(JOBS) is None:
        raise UnavailableError("broker_unavailable", "The broker does not answer. Uploads are kept, and wait for it.")
    return Health()


@router.get("/metrics", dependencies=[READ], response_class=PlainTextResponse)
def metrics(request: Request) -> Response:
    """For Prometheus."""
    return Response(generate_latest(request.app.state.metrics), media_type=CONTENT_TYPE_LATEST)


@router.get("/v1/webhooks", dependencies=[ADMIN])
def list_webhooks(store: TheStore) -> list[WebhookState]:
    """Destinations are set in the configuration only."""
    with store.db.read() as connection:
        return [
            WebhookState(
                name=hook.name,
                host=hook.url.host,
                outcomes=hook.outcomes,
                pending=outbox.count(connection, hook.name, "pending"),
                delivered=outbox.count(connection, hook.name, "delivered"),
                failed=outbox.count(connection, hook.name, "failed"),
                last_error=outbox.last_error(connection, hook.name),
            )
            for hook in store.config.webhooks
        ]


@router.post("/v1/webhooks/{name}/retry", status_code=202, dependencies=[ADMIN], responses=documented(404))
def retry_webhook(name: str, store: TheStore) -> Queued:
    """Sends again the messages that were given up."""
    return Queued(queued=outbox.retry_failed(store, name))

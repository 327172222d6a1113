"""Prometheus metrics. All but the requests' come from the database, so one API speaks for every machine."""

import time
from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Histogram
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from sqlalchemy import func, select, text
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from workers.errors import UnavailableError
from workers.queue.sender import JOBS, Sender
from workers.store import counters, counts, jobs, schema, sweeps
from workers.store.filters import OUTCOMES, Filters
from workers.store.store import Store
from workers.values import now
from workers.webhooks import outbox

_QUEUES = {"upload": jobs.URGENT, "backlog": jobs.BACKLOG}
_METHODS = ("GET", "POST", "PUT", "DELETE")  # any other is one label, since a caller can invent them


def _gauge(name: str, about: str, label: str | None, values: dict[str, float]) -> Metric:
    family = GaugeMetricFamily(f"faultreplay_{name}", about, labels=[label] if label else [])
    for key, value in values.items():
        family.add_metric([key] if label else [], value)
    return family


class StoreCollector(Collector):
    def __init__(self, store: Store, sender: Sender) -> None:
        self._store, self._sender = store, sender

    def collect(self) -> Iterator[Metric]:
        try:
            metrics = [*self._jobs(), *self._results()]
        except UnavailableError:
            metrics = []
        up = {"database": bool(metrics), "broker": self._sender.waiting(JOBS) is not None}
        yield _gauge("up", "Whether it answers.", "part", {part: float(answers) for part, answers in up.items()})
        yield from metrics

    def _jobs(self) -> Iterator[Metric]:
        j = schema.jobs.c
        with self._store.db.read() as connection:
            queued = {name: float(jobs.count_queued(connection, priority)) for name, priority in _QUEUES.items()}
            yield _gauge("jobs_queued", "Jobs waiting for a worker.", "queue", queued)
            running = connection.scalar(select(func.count()).select_from(schema.jobs).where(text(schema.RUNNING)))
            yield _gauge("jobs_running", "Jobs that a worker holds.", None, {"": running or 0})
            oldest = connection.scalar(select(j.created_at).where(text(schema.QUEUED)).order_by(j.seq).limit(1))
            waited_s = (now() - oldest).total_seconds() if oldest else 0
            yield _gauge("oldest_job_seconds", "How long the oldest queued job has waited.", None, {"": waited_s})
            ended = CounterMetricFamily("faultreplay_jobs_ended", "Jobs that have ended.", labels=["status"])
            for status in ("done", "failed"):
                ended.add_metric([status], counters.get(connection, f"jobs_{status}") or 0)
            yield ended

    def _results(self) -> Iterator[Metric]:
        store = self._store
        totals = dict.fromkeys(OUTCOMES, 0.0) | {
            row.key: row.count for row in counts.count(store, Filters(), "outcome")
        }
        yield _gauge("diagnoses", "Latest diagnoses.", "outcome", totals)
        health = GaugeMetricFamily("faultreplay_sweep_health", "1 for each sweep's state.", labels=["sweep", "health"])
        every = sweeps.list_sweeps(store)
        for sweep in every:
            health.add_metric([sweep.name, sweep.health], 1)
        yield health
        yield _gauge("sweep_failures", "Runs failed in a row.", "sweep", {each.name: each.failures for each in every})
        with store.db.read() as connection:
            for status in ("pending", "failed"):
                owed = {hook.name: float(outbox.count(connection, hook.name, status)) for hook in store.config.webhooks}
                yield _gauge(f"webhook_{status}", "Messages that have not been delivered.", "webhook", owed)


class RequestTimer:
    def __init__(self, app: ASGIApp, registry: CollectorRegistry) -> None:
        self._app = app
        labels = ("method", "route", "status")
        self._seconds = Histogram("faultreplay_request_seconds", "Time to answer.", labels, registry=registry)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started = time.perf_counter()

        async def timed(message: Message) -> None:
            if message["type"] == "http.response.start":
                method = scope["method"] if scope["method"] in _METHODS else "other"
                route = getattr(scope.get("route"), "path", "other")
                self._seconds.labels(method, route, message["status"]).observe(time.perf_counter() - started)
            await send(message)

        await self._app(scope, receive, timed)

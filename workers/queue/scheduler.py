"""The scheduler: Celery beat, and threads for the chores that it starts. Several may run at once."""

import logging
import threading
from collections.abc import Callable
from typing import Any

from celery import beat, signals

from workers.config import Config
from workers.jobs.intake import forget_old_keys
from workers.queue.process import BaseTask, celery_of, run_celery
from workers.queue.sender import CHORES, Sender
from workers.setup import apply_configuration
from workers.store import jobs, sweeps
from workers.store.store import Store, open_store
from workers.sweeps.run import Sweeper
from workers.webhooks import delivery, outbox

log = logging.getLogger(__name__)
_SCHEDULE_S = {"reconcile": 1.0, "tidy": 3600.0}
_SPARE_THREADS = 2  # for reconciling and tidying, while every sweep and webhook is busy
_MAX_WAITING_CHORES = 100


class Chores:
    """Each public method is a Celery task, and is safe to run twice."""

    def __init__(self, store: Store, sender: Sender) -> None:
        self._store, self._sender = store, sender
        self._sending = {hook.name: threading.Lock() for hook in store.config.webhooks}
        self.stopping = threading.Event()

    def reconcile(self) -> None:
        """Sends for whatever the database says is waiting, whether or not the broker remembers it."""
        store, sender = self._store, self._sender
        for job_id in jobs.recover(store):
            log.warning("its lease ran out", extra={"job": job_id})
        with store.db.read() as connection:
            sender.wake(jobs.count_queued(connection, at_most=100))
        sweeps.recover(store)
        sweeps.request_due(store)
        for run_id in sweeps.startable(store):
            sender.send("sweep", CHORES, run_id)
        for hook in store.config.webhooks:
            outbox.fill(store, hook)
            if not self._sending[hook.name].locked() and outbox.any_due(store, hook.name):
                sender.send("deliver", CHORES, hook.name)

    def sweep(self, run_id: int) -> None:
        if plan := sweeps.begin_run(self._store, run_id):
            Sweeper(self._store, run_id, plan, on_queued=self._sender.wake, stop=self.stopping).run()

    def deliver(self, name: str) -> None:
        for hook in self._store.config.webhooks:
            if hook.name == name and self._sending[name].acquire(blocking=False):
                try:
                    delivery.deliver_due(self._store, hook, self.stopping)
                finally:
                    self._sending[name].release()

    def tidy(self) -> None:
        forget_old_keys(self._store)
        self._store.files.remove_abandoned()


def run_scheduler(config: Config) -> None:
    store, sender = open_store(config), Sender(config)
    app = celery_of(sender)
    apply_configuration(store)
    chores = Chores(store, sender)
    methods: tuple[Callable[..., None], ...] = (chores.reconcile, chores.sweep, chores.deliver, chores.tidy)
    for method in methods:
        app.register_task(type(method.__name__, (BaseTask,), {"name": method.__name__, "run": staticmethod(method)})())
    app.conf.beat_schedule = {name: {"task": name, "schedule": every_s} for name, every_s in _SCHEDULE_S.items()}

    class Beat(beat.Scheduler):  # type: ignore[misc]
        """Keeps no state of its own, and drops a beat rather than wait for the broker or pile up."""

        producer = None

        def apply_entry(self, entry: Any, producer: Any = None) -> None:
            waiting = sender.waiting(CHORES)
            if entry.task in _SCHEDULE_S and waiting is not None and waiting < _MAX_WAITING_CHORES:
                sender.send(entry.task, CHORES)

    clock = beat.EmbeddedService(app, thread=True, scheduler_cls=Beat)
    signals.worker_ready.connect(lambda **_: clock.start(), weak=False)
    signals.worker_shutting_down.connect(lambda **_: chores.stopping.set(), weak=False)
    run_celery(app, config, CHORES, "threads", sweeps.MAX_RUNNING + len(config.webhooks) + _SPARE_THREADS)

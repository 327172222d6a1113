"""The worker: a pool of processes that diagnose."""

import gc
import logging
from functools import cache
from typing import Any

from celery import signals

import records
from records.examples import example_paths
from workers.config import MB, Config
from workers.jobs.drain import drain
from workers.jobs.limits import limit_memory
from workers.queue.process import BaseTask, celery_of, run_celery
from workers.queue.sender import JOBS, Sender
from workers.store import jobs
from workers.store.store import Store, open_store

log = logging.getLogger(__name__)
_TURN_S = 2  # then the task returns, so that Celery can stop the process or replace it
_REPLACE_ABOVE_KB = 1024 * MB // 1024  # a process keeps much of what a huge record took


def run_worker(config: Config) -> None:
    open_store(config).close()  # a connection must not cross a fork
    sender = Sender(config)
    app = celery_of(sender)
    app.conf.worker_max_memory_per_child = _REPLACE_ABOVE_KB

    @cache
    def store() -> Store:
        return open_store(config, migrate=False)

    def drain_task(task: Any) -> None:
        if drain(store(), task.request.id, _TURN_S):
            sender.send("drain", JOBS)

    def release_task(owner: str) -> None:
        for job_id in jobs.recover(store(), owner):
            log.warning("its worker died", extra={"job": job_id})
            sender.send("drain", JOBS)

    def on_failure(task_id: str, **details: Any) -> None:
        """Celery calls it in the parent when a process dies, which saves waiting for the lease."""
        if details["sender"].name == "drain":
            sender.send("release", JOBS, task_id)

    app.task(drain_task, name="drain", base=BaseTask, bind=True, shared=False, lazy=False)
    app.task(release_task, name="release", base=BaseTask, shared=False, lazy=False)
    signals.task_failure.connect(on_failure, weak=False)
    signals.worker_process_init.connect(lambda **_: limit_memory(config), weak=False)
    signals.worker_ready.connect(lambda **_: sender.wake(config.workers), weak=False)
    _warm_up()
    run_celery(app, config, JOBS, "prefork", config.workers)


def _warm_up() -> None:
    """Lazy imports and model building happen once, before the fork, and not during someone's upload."""
    for path in example_paths():
        records.diagnose(path).model_dump_json()
    gc.freeze()

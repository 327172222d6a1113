"""What the worker and the scheduler share: starting Celery, and the base of their tasks."""

import logging
import os
import socket
import warnings
from typing import Any

from celery import Celery, Task, signals
from celery.exceptions import SecurityWarning
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown

from workers import logs
from workers.config import Config
from workers.errors import ConfigError, UnavailableError
from workers.queue.sender import Sender

log = logging.getLogger(__name__)
_RECONNECT_S = 1


class BaseTask(Task):  # type: ignore[misc]
    """No task is retried by Celery: its work is still in the database, where the reconciler finds it."""

    def __call__(self, *args: Any, **kwargs: Any) -> None:
        try:
            self.run(*args, **kwargs)
        except UnavailableError as error:
            log.warning("%s must wait: %s", self.name, error.message)


class PromptConsumer(Consumer):  # type: ignore[misc]
    def ensure_connected(self, conn: Any) -> Any:
        """Celery's own waits grow to 30 s, which would leave jobs standing after the broker is back."""

        def report(error: Exception, _interval: float) -> None:
            log.warning("waiting for the broker: %s", error)

        conn = conn.ensure_connection(report, interval_start=_RECONNECT_S, interval_step=0, callback=maybe_shutdown)
        self.first_connection_attempt = False
        return conn


def celery_of(sender: Sender) -> Celery:
    if sender.app is None:
        raise ConfigError(
            "no_broker", "Set broker_url to a Redis server, or use `faultreplay serve`, which has its own."
        )
    return sender.app


def run_celery(app: Celery, config: Config, queue: str, pool: str, concurrency: int) -> None:
    """Returns when the process has been told to stop and its tasks have ended."""
    signals.setup_logging.connect(lambda **_: logs.configure(config), weak=False)
    # Its advice, --uid, is no option of ours; the units in deploy/ name an unprivileged user.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    app.set_default()
    worker = app.Worker(
        hostname=f"{queue}-{os.getpid()}@{socket.gethostname()}",
        queues=[queue],
        pool_cls=pool,
        concurrency=concurrency,
        consumer_cls=PromptConsumer,
        without_mingle=True,
        without_gossip=True,
        without_heartbeat=True,
        redirect_stdouts=False,
        quiet=True,
    )
    worker.start()

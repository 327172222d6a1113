"""The Celery application, and sending through it. A message that is lost costs a second, never a job."""

import logging
import socket
from contextlib import suppress
from typing import Any

from celery import Celery
from kombu.exceptions import KombuError
from redis import Redis, RedisError

from workers.config import Config

log = logging.getLogger(__name__)

JOBS, CHORES = "jobs", "chores"  # apart, so that a slow source or receiver never holds up a diagnosis
BROKER_NOTE = "broker.url"  # in the data folder: where `serve` put its private broker
_SOCKET_WAIT_S = 2
_MAX_WAKES = 8  # waiting at once; each worker that wakes goes on until the queue is empty
# A waiting worker sends nothing, so only these probes show it that the broker's machine has gone.
_KEEPALIVE = {
    getattr(socket, name): 5 for name in ("TCP_KEEPIDLE", "TCP_KEEPINTVL", "TCP_KEEPCNT") if hasattr(socket, name)
}
_BROKER_ERRORS = (KombuError, RedisError, OSError)


def broker_url(config: Config) -> str | None:
    if config.broker_url:
        return config.broker_url.get_secret_value()
    with suppress(OSError):
        return (config.data_dir / BROKER_NOTE).read_text(encoding="utf-8")
    return None


def make_app(config: Config, url: str) -> Celery:
    app = Celery("faultreplay", broker=url.replace("unix://", "redis+socket://", 1), set_as_current=False)
    app.conf.update(
        task_serializer="json",
        accept_content=["json"],
        task_ignore_result=True,
        task_default_queue=JOBS,
        task_publish_retry=False,
        broker_connection_timeout=_SOCKET_WAIT_S,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={
            "global_keyprefix": config.broker_prefix,
            "max_retries": 0,
            # A message needs no redelivery. And a busy worker whose acknowledgement fails never listens again.
            "ack_emulation": False,
            "socket_keepalive": True,
            "socket_keepalive_options": _KEEPALIVE,
            "socket_timeout": _SOCKET_WAIT_S,
            "socket_connect_timeout": _SOCKET_WAIT_S,
        },
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_lost_wait=0.5,
    )
    return app


class Sender:
    """Never raises for a broker that is down or absent: the reconciler sends again what was missed."""

    def __init__(self, config: Config) -> None:
        url = broker_url(config)
        self._prefix = config.broker_prefix
        self.app = make_app(config, url) if url else None
        waits = {"socket_timeout": _SOCKET_WAIT_S, "socket_connect_timeout": _SOCKET_WAIT_S}
        self._redis = Redis.from_url(url, **waits) if url else None

    def send(self, task: str, queue: str, *args: Any) -> None:
        try:
            if self.app:
                self.app.send_task(task, args, queue=queue, ignore_result=True)
        except _BROKER_ERRORS as error:
            log.warning("the broker did not take %s: %s", task, error)

    def waiting(self, queue: str) -> int | None:
        """None if the broker does not answer."""
        with suppress(*_BROKER_ERRORS):
            return int(self._redis.llen(self._prefix + queue)) if self._redis else None
        return None

    def wake(self, jobs: int = 1) -> None:
        waiting = self.waiting(JOBS)
        for _ in range(0 if waiting is None else min(jobs, _MAX_WAKES) - waiting):
            self.send("drain", JOBS)

    def close(self) -> None:
        if self.app and self._redis:
            self.app.close()
            self._redis.close()

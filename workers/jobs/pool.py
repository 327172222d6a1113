"""Workers without Celery or a broker, for `faultreplay sweep` when no service is running."""

import logging
import multiprocessing
import os
import signal
import time
import uuid
from contextlib import suppress
from multiprocessing.process import BaseProcess

from workers import logs
from workers.config import Config
from workers.errors import UnavailableError
from workers.jobs.drain import drain
from workers.jobs.limits import ONE_THREAD, limit_memory
from workers.store import jobs
from workers.store.store import Store, open_store

_IDLE_S = 0.1
_TURN_S = 1  # how soon a worker notices that its parent has gone


class LocalPool:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._processes: dict[str, BaseProcess] = {}

    def tend(self) -> None:
        """Call it often: it starts the workers, replaces those that died, and recovers their jobs."""
        for owner, process in list(self._processes.items()):
            if not process.is_alive():
                jobs.recover(self._store, owner)
                del self._processes[owner]
        jobs.recover(self._store)
        os.environ.update(ONE_THREAD | dict(os.environ))
        while len(self._processes) < self._store.config.workers:
            owner = uuid.uuid4().hex
            spawn = multiprocessing.get_context("spawn")
            self._processes[owner] = spawn.Process(target=_work, args=(self._store.config, owner), daemon=True)
            self._processes[owner].start()

    def close(self) -> None:
        for owner, process in self._processes.items():
            process.kill()
            process.join()
            with self._store.db.write() as connection:
                jobs.hand_back(connection, owner)


def _work(config: Config, owner: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logs.configure(config, logging.ERROR)
    limit_memory(config)
    store, parent = open_store(config, migrate=False), multiprocessing.parent_process()
    while parent and parent.is_alive():
        with suppress(UnavailableError):
            if drain(store, owner, _TURN_S):
                continue
        time.sleep(_IDLE_S)

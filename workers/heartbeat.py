"""Keeps a lease alive while its holder works."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from workers.errors import UnavailableError

log = logging.getLogger(__name__)
_RENEWALS_PER_LEASE = 4  # so that a slow write or two does not lose it


@contextmanager
def heartbeat(renew: Callable[[], None], lease_s: float) -> Iterator[None]:
    done = threading.Event()

    def beat() -> None:
        while not done.wait(lease_s / _RENEWALS_PER_LEASE):
            try:
                renew()
            except UnavailableError as error:
                log.warning("lease not renewed: %s", error.message)

    thread = threading.Thread(target=beat, name="heartbeat", daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()

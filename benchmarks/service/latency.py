"""From sending one record to holding its verdict."""

import time

import numpy as np

from benchmarks.service.harness import Figures, Service, make_files, scratch, serving, until, write_records
from workers.store import jobs

_PAUSE_S = 0.05  # so that each upload has to wake a worker
_STRIDE = 51  # each upload is from the next relay


def _percentiles(label: str, seconds: list[float]) -> Figures:
    names = (f"{label}: {name}, ms" for name in ("median", "95%", "worst"))
    return dict(zip(names, np.percentile(seconds, [50, 95, 100]) * 1000, strict=True))


def _upload(service: Service, number: int) -> float:
    files = make_files(number)
    time.sleep(_PAUSE_S)
    return service.upload(files)


def latency(backlog: int = 10_000, uploads: int = 100) -> Figures:
    """Idle, then while a sweep of `backlog` records is being taken in and diagnosed."""
    with scratch() as folder:
        write_records(folder / "relays", backlog)
        numbers = iter(range(backlog, 1 << 20, _STRIDE))
        with serving(folder) as service:
            _upload(service, next(numbers))
            idle = [_upload(service, next(numbers)) for _ in range(uploads)]
            service.start_sweep(folder / "relays")
            until(lambda: jobs.count_open(service.store))
            busy: list[float] = []
            depths = []
            while len(busy) < uploads and (depth := jobs.count_open(service.store)):
                depths.append(depth)
                busy.append(_upload(service, next(numbers)))
    return _percentiles("idle", idle) | _percentiles("behind the sweep", busy) | {"deepest queue met": max(depths)}

"""From sending one record to holding its verdict."""

import os
import signal
import time
from pathlib import Path

import numpy as np

from benchmarks.service.harness import Figures, Service, make_files, scratch, serving, until, write_records
from workers.store import jobs, sweeps

_PAUSE_S = 0.05  # so that each upload has to wake a worker
_STRIDE = 51  # each upload is from the next relay


def _percentiles(label: str, seconds: list[float]) -> Figures:
    names = (f"{label}: {name}, ms" for name in ("median", "95%", "worst"))
    return dict(zip(names, np.percentile(seconds, [50, 95, 100]) * 1000, strict=True))


def _upload(service: Service, number: int) -> float:
    files = make_files(number)
    time.sleep(_PAUSE_S)
    return service.upload(files)


def _queue_all(service: Service, source: Path) -> None:
    """With the workers frozen meanwhile, so that the backlog starts at its full size."""
    time.sleep(1)  # until none of them holds the write lock
    pool = service.pool()
    try:
        for pid in pool:
            os.kill(pid, signal.SIGSTOP)
        run_id = service.start_sweep(source)
        until(lambda: sweeps.get_run(service.store, run_id).finished_at)
    finally:
        for pid in pool:
            os.kill(pid, signal.SIGCONT)


def latency(backlog: int = 10_000, uploads: int = 100) -> Figures:
    """Idle, then while the workers are going through `backlog` swept records."""
    with scratch() as folder:
        write_records(folder / "relays", backlog)
        numbers = iter(range(backlog, 1 << 20, _STRIDE))
        with serving(folder) as service:
            _upload(service, next(numbers))
            idle = [_upload(service, next(numbers)) for _ in range(uploads)]
            _queue_all(service, folder / "relays")
            busy: list[float] = []
            depths = []
            while len(busy) < uploads and (depth := jobs.count_open(service.store)):
                depths.append(depth)
                busy.append(_upload(service, next(numbers)))
    return _percentiles("idle", idle) | _percentiles("behind the backlog", busy) | {"deepest queue met": max(depths)}

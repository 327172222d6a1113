"""Time and memory limits, for a process that does nothing but jobs."""

import faulthandler
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from workers.config import MB, Config

# For a worker's environment: the pool already has a process for each core.
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_GRACE_S = 3  # for the gentler `time_limit` to act first


class OutOfTime(BaseException):
    """Not an Exception, so that no handler in the engine swallows it."""


def limit_memory(config: Config) -> None:
    """Only Linux counts mapped memory, which is where arrays live, against a limit."""
    if sys.platform == "linux":
        import resource

        _, hard = resource.getrlimit(resource.RLIMIT_DATA)
        wanted = config.job_memory_limit_mb * MB
        resource.setrlimit(
            resource.RLIMIT_DATA, (wanted if hard == resource.RLIM_INFINITY else min(wanted, hard), hard)
        )


def _interrupt(_number: int, _frame: FrameType | None) -> None:
    raise OutOfTime


@contextmanager
def watchdog(seconds: float) -> Iterator[None]:
    """Ends the process, with a trace in the log, if it is stuck where Python cannot interrupt it."""
    if sys.platform != "win32":
        signal.signal(signal.SIGALRM, _interrupt)
    faulthandler.dump_traceback_later(seconds + _GRACE_S, exit=True, file=2)
    try:
        yield
    finally:
        faulthandler.cancel_dump_traceback_later()


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raises OutOfTime. Use it inside `watchdog`."""
    _alarm(seconds)
    try:
        yield
    finally:
        _alarm(0)


def _alarm(seconds: float) -> None:
    if sys.platform != "win32":
        signal.setitimer(signal.ITIMER_REAL, seconds)

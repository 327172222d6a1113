"""Keeps the processes of `serve` running, and stops them in order."""

import ctypes
import logging
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

log = logging.getLogger(__name__)
_CHECK_S = 0.5
_STOP_WAIT_S = 15  # a job that takes longer is killed, and runs again after the next start
_STEADY_S = 10  # a process that dies sooner than this after its start waits before the next
_LONGEST_PAUSE_S = 8
_PR_SET_PDEATHSIG = 1


@dataclass
class Child:
    name: str
    command: Sequence[str]
    process: subprocess.Popen[bytes] | None = None
    started: float = 0.0
    pause_s: float = 0.0


def _die_with_parent() -> Callable[[], object] | None:
    """So that even `kill -9` of the parent leaves nothing behind. Only Linux offers it."""
    if sys.platform != "linux":
        return None
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


@contextmanager
def supervised(stages: Sequence[Sequence[Child]], environment: Mapping[str, str]) -> Iterator[None]:
    """Starts every child. On leaving, stops the stages from the last to the first."""
    stop = threading.Event()

    def keep() -> None:  # one thread starts them all, since they die with the thread that did
        while not stop.is_set():
            for stage in stages:
                for child in stage:
                    _keep_running(child, environment)
            stop.wait(_CHECK_S)
        for stage in reversed(stages):
            _stop([child.process for child in stage if child.process])

    thread = threading.Thread(target=keep, name="supervisor")
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def _keep_running(child: Child, environment: Mapping[str, str]) -> None:
    age_s = time.monotonic() - child.started
    if child.process and child.process.poll() is not None:
        log.warning("the %s stopped with status %s, and will be started again", child.name, child.process.returncode)
        child.process = None
        child.pause_s = 0 if age_s > _STEADY_S else min(2 * child.pause_s + 1, _LONGEST_PAUSE_S)
    if child.process or age_s < child.pause_s:
        return
    child.started = time.monotonic()
    try:
        # In its own session, Ctrl-C reaches it only through us, in the right order.
        child.process = subprocess.Popen(
            child.command,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            start_new_session=True,
            preexec_fn=_die_with_parent(),
        )
    except OSError as error:
        log.error("the %s cannot be started: %s", child.name, error)
        child.pause_s = _LONGEST_PAUSE_S
    else:
        log.info("started", extra={"child": child.name, "child_pid": child.process.pid})


def _stop(processes: Sequence[subprocess.Popen[bytes]]) -> None:
    deadline = time.monotonic() + _STOP_WAIT_S
    for process in processes:
        process.terminate()
    for process in processes:
        try:
            process.wait(max(deadline - time.monotonic(), 0))
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()

"""Takes jobs from the database, most urgent first, until there are none."""

import logging
import math
import time
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass

from sqlalchemy import Connection

from records.errors import FaultReplayError
from workers.errors import UnavailableError
from workers.heartbeat import heartbeat
from workers.jobs.diagnose import diagnose
from workers.jobs.limits import OutOfTime, time_limit, watchdog
from workers.logs import current_job
from workers.store import jobs, results
from workers.store.store import Store
from workers.values import storable

log = logging.getLogger(__name__)
Outcome = list[results.Prepared] | jobs.Failure
# A commit costs a third of a diagnosis, so the backlog's jobs share one. An upload waits this long for it at most.
_BATCH_S = 0.15
_BATCH_JOBS = 8
_HAND_BACK_TRIES = 10  # a second apart; after that the lease runs out by itself


@dataclass(frozen=True)
class _Attempt:
    work: jobs.Work
    outcome: Outcome
    seconds: float


def drain(store: Store, owner: str, turn_s: float | None = None) -> bool:
    """Without `turn_s` it runs every job, with no time limit, from any thread.

    With it, it starts none after that long and returns True if it stopped for that reason. It then enforces the time
    limit too, which needs the main thread of a process that may be ended.
    """
    config, deadline = store.config, time.monotonic() + (turn_s or math.inf)
    at_once = _BATCH_JOBS if config.max_attempts > 1 else 1  # a crash costs every job of its batch an attempt
    with store.db.write() as connection:
        batch = jobs.claim(connection, owner, config.lease_s, at_once)
    if not batch:
        return False
    try:
        guard = watchdog(turn_s + config.job_time_limit_s) if turn_s else nullcontext()
        with heartbeat(lambda: jobs.renew(store, owner), config.lease_s), guard:
            while batch:
                attempts = _run(store, batch, limited=bool(turn_s))
                out_of_time = time.monotonic() > deadline
                with store.db.write() as connection:
                    ended = [each for each in attempts if _end(connection, each, config.event_window_s)]
                    if len(attempts) < len(batch):
                        jobs.hand_back(connection, owner)
                    batch = [] if out_of_time else jobs.claim(connection, owner, config.lease_s, at_once)
                _log(ended)
    except (UnavailableError, KeyboardInterrupt):
        _hand_back(store, owner)
        raise
    return out_of_time


def _run(store: Store, batch: Sequence[jobs.Work], limited: bool) -> list[_Attempt]:
    attempts: list[_Attempt] = []
    for work in batch:
        token, started = current_job.set(work.id), time.monotonic()
        try:
            attempts.append(_Attempt(work, _outcome(store, work, limited), time.monotonic() - started))
        finally:
            current_job.reset(token)
        if sum(each.seconds for each in attempts) > _BATCH_S:
            break
    return attempts


def _outcome(store: Store, work: jobs.Work, limited: bool) -> Outcome:
    config = store.config
    try:
        with time_limit(config.job_time_limit_s) if limited else nullcontext():
            return [results.prepare(work, draft) for draft in diagnose(store, work)]
    except UnavailableError:
        raise
    except FaultReplayError as error:
        return jobs.Failure(code=error.code, message=storable(error.message))
    except OutOfTime:
        code = "time_limit"
        reason = f"took over {config.job_time_limit_s:g} s. Raise job_time_limit_s, and retry it."
    except MemoryError:
        code = "memory_limit"
        reason = f"needs over {config.job_memory_limit_mb} MB. Raise job_memory_limit_mb, and retry it."
    except Exception as error:
        log.exception("the engine raised")
        code = "internal_error"
        reason = f"met a defect in faultreplay ({type(error).__name__}); the worker's log has the trace."
    return jobs.Failure(code=code, message=f"{work.source} {reason}")


def _end(connection: Connection, attempt: _Attempt, window_s: float) -> bool:
    work, outcome = attempt.work, attempt.outcome
    if not jobs.is_open(connection, work.id):
        return False  # the lease ran out, and another worker finished first
    result = outcome if isinstance(outcome, jobs.Failure) else results.save(connection, work, outcome, window_s)
    jobs.end(connection, work.id, result)
    return True


def _log(ended: Sequence[_Attempt]) -> None:
    for attempt in ended:
        details = {"job": attempt.work.id, "seconds": round(attempt.seconds, 3)}
        if isinstance(attempt.outcome, jobs.Failure):
            log.warning("job failed: %s", attempt.outcome.message, extra={**details, "code": attempt.outcome.code})
        else:
            log.info("job done", extra={**details, "outcome": attempt.outcome[0].row["outcome"]})


def _hand_back(store: Store, owner: str) -> None:
    for _ in range(_HAND_BACK_TRIES):
        with suppress(UnavailableError):
            with store.db.write() as connection:
                jobs.hand_back(connection, owner)
            return
        time.sleep(1)

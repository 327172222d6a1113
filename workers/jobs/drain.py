"""Takes jobs from the database, most urgent first, until there are none."""

import logging
import math
import time
from contextlib import nullcontext, suppress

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
_HAND_BACK_TRIES = 10  # a second apart; after that the lease runs out by itself


def drain(store: Store, owner: str, turn_s: float | None = None) -> bool:
    """Without `turn_s` it runs every job, with no time limit, from any thread.

    With it, it starts none after that long and returns True if it stopped for that reason. It then enforces the time
    limit too, which needs the main thread of a process that may be ended.
    """
    lease_s, deadline = store.config.lease_s, time.monotonic() + (turn_s or math.inf)
    with store.db.write() as connection:
        work = jobs.claim(connection, owner, lease_s)
    if work is None:
        return False
    try:
        guard = watchdog(turn_s + store.config.job_time_limit_s) if turn_s else nullcontext()
        with heartbeat(lambda: jobs.renew(store, owner), lease_s), guard:
            while work:
                current_job.set(work.id)
                started = time.monotonic()
                outcome = _attempt(store, work, limited=bool(turn_s))
                out_of_time = time.monotonic() > deadline
                # One commit ends this job and claims the next.
                with store.db.write() as connection:
                    ended = _end(connection, work, outcome, store.config.event_window_s)
                    work = None if out_of_time else jobs.claim(connection, owner, lease_s)
                if ended:
                    _log(outcome, time.monotonic() - started)
    except (UnavailableError, KeyboardInterrupt):
        _hand_back(store, owner)
        raise
    finally:
        current_job.set(None)
    return out_of_time


def _attempt(store: Store, work: jobs.Work, limited: bool) -> Outcome:
    config = store.config
    try:
        with time_limit(config.job_time_limit_s) if limited else nullcontext():
            return [results.prepare(work, draft) for draft in diagnose(store, work)]
    except UnavailableError:
        raise
    except FaultReplayError as error:
        return jobs.Failure(code=error.code, message=storable(error.message))
    except OutOfTime:
        code, reason = "time_limit", f"took over {config.job_time_limit_s:g} s. Raise job_time_limit_s, and retry it."
    except MemoryError:
        code, reason = (
            "memory_limit",
            f"needs over {config.job_memory_limit_mb} MB. Raise job_memory_limit_mb, and retry it.",
        )
    except Exception as error:
        log.exception("the engine raised")
        code, reason = (
            "internal_error",
            f"met a defect in faultreplay ({type(error).__name__}); the worker's log has the trace.",
        )
    return jobs.Failure(code=code, message=f"{work.source} {reason}")


def _end(connection: Connection, work: jobs.Work, outcome: Outcome, window_s: float) -> bool:
    if not jobs.is_open(connection, work.id):
        return False  # the lease ran out, and another worker finished first
    result = outcome if isinstance(outcome, jobs.Failure) else results.save(connection, work, outcome, window_s)
    jobs.end(connection, work.id, result)
    return True


def _log(outcome: Outcome, seconds: float) -> None:
    if isinstance(outcome, jobs.Failure):
        log.warning("job failed: %s", outcome.message, extra={"code": outcome.code})
    else:
        log.info("job done", extra={"outcome": outcome[0].row["outcome"], "seconds": round(seconds, 3)})


def _hand_back(store: Store, owner: str) -> None:
    for _ in range(_HAND_BACK_TRIES):
        with suppress(UnavailableError):
            return jobs.hand_back(store, owner)
        time.sleep(1)
    return None

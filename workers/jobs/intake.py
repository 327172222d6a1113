"""Files in, jobs out. The files are stored first, so a job never exists without them."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from sqlalchemy import Connection, delete, insert, select

from records.errors import FaultReplayError, RecordError
from records.formats.bundle import Bundle, bundles_from_files
from records.formats.pairing import RECORD_KINDS, SHARED_SETTINGS, kind_of
from records.settings.load import parse_settings
from workers.errors import BusyError, ConflictError
from workers.store import jobs, registry, schema
from workers.store.diagnoses import iterate
from workers.store.files import Deposit, digest
from workers.store.filters import Filters
from workers.store.store import Store
from workers.values import now, storable

KEY_LIFE = timedelta(days=7)
_ERRORS_TOLD = 5
_BATCH = 100  # jobs in one transaction, so that workers and uploads get their turn to write


@dataclass(frozen=True)
class RequestKey:
    """An Idempotency-Key, which belongs to its caller."""

    caller: str
    key: str


def record_hash(hashes: Mapping[str, str]) -> str:
    """The same for the same record under any name and with any side files."""
    waveform = [each for name, each in hashes.items() if kind_of(name) in RECORD_KINDS]
    return digest("".join(sorted(waveform or hashes.values())).encode())


def stage(
    deposit: Deposit, item: Bundle | FaultReplayError, origin: jobs.Origin, options: jobs.Options
) -> dict[str, Any]:
    """Adds a record's files to the deposit and returns its job, not yet stored. What is no record gets a failed job."""
    priority = jobs.URGENT if origin == "upload" else jobs.BACKLOG
    if isinstance(item, FaultReplayError):
        error = {"code": item.code, "message": storable(item.message)}
        return jobs.new_row(item.source or "", origin, priority, options, error=error)
    hashes = {storable(name): deposit.add(data) for name, data in item.files.items()}
    return jobs.new_row(item.source, origin, priority, options, files=hashes, record_hash=record_hash(hashes))


def submit(
    store: Store,
    files: Mapping[str, bytes],
    options: jobs.Options,
    settings: str | None = None,
    key: RequestKey | None = None,
) -> list[str]:
    """The ids of an upload's jobs, once they and their files are on disk."""
    request_hash = (
        digest(repr((sorted((n, digest(d)) for n, d in files.items()), options, settings)).encode()) if key else ""
    )
    with store.db.read() as connection:
        if earlier := _answered(connection, key, request_hash):
            return earlier
        _check_room(store, connection, 1)
    if options.bay:
        registry.get_bay(store, options.bay)
    if settings:
        parse_settings(settings, "The `settings` field")
    with closing(Deposit(store.files)) as deposit:
        rows = [stage(deposit, _with_settings(item, settings), "upload", options) for item in bundles_from_files(files)]
        deposit.commit()
    if all(row["error"] for row in rows):
        raise RecordError(rows[0]["error"]["code"], " ".join(row["error"]["message"] for row in rows[:_ERRORS_TOLD]))
    with store.db.write() as connection:
        if earlier := _answered(connection, key, request_hash):
            return earlier
        _check_room(store, connection, len(rows))
        ids = jobs.add(connection, rows)
        if key:
            answer = {"request_hash": request_hash, "job_ids": ids, "created_at": now()}
            connection.execute(insert(schema.idempotency).values(caller=key.caller, key=key.key, **answer))
    return ids


def rediagnose(store: Store, job_ids: Sequence[str], priority: int) -> list[str]:
    new_ids: list[str] = []
    for start in range(0, len(job_ids), _BATCH):
        with store.db.write() as connection:
            new_ids += jobs.repeat(connection, job_ids[start : start + _BATCH], priority)
    return new_ids


def rediagnose_matching(store: Store, filters: Filters) -> int:
    """Queues the records behind the matching diagnoses, behind any upload, and says how many there are."""
    job_ids = list(dict.fromkeys(entry.job_id for entry in iterate(store, filters)))
    with store.db.read() as connection:
        room = store.config.max_queued_backlog - jobs.count_queued(connection, jobs.BACKLOG)
    if len(job_ids) > room:
        raise BusyError("queue_full", f"{len(job_ids)} records match, and the queue has room for {max(room, 0)}.")
    return len(rediagnose(store, job_ids, jobs.BACKLOG))


def forget_old_keys(store: Store) -> None:
    with store.db.write() as connection:
        connection.execute(delete(schema.idempotency).where(schema.idempotency.c.created_at < now() - KEY_LIFE))


def _answered(connection: Connection, key: RequestKey | None, request_hash: str) -> list[str] | None:
    if key is None:
        return None
    known = schema.idempotency
    row = connection.execute(select(known).where(known.c.caller == key.caller, known.c.key == key.key)).first()
    if row and row.request_hash != request_hash:
        raise ConflictError(
            "idempotency_key_reused", "That Idempotency-Key was used for another request; send a new one."
        )
    return row.job_ids if row else None


def _check_room(store: Store, connection: Connection, wanted: int) -> None:
    limit = store.config.max_queued_uploads
    if jobs.count_queued(connection, jobs.URGENT) + wanted > limit:
        raise BusyError("queue_full", f"The queue takes {limit} uploaded records at a time; send fewer, or wait.")


def _with_settings(item: Bundle | RecordError, settings: str | None) -> Bundle | RecordError:
    if not settings or isinstance(item, RecordError):
        return item
    kept = {name: data for name, data in item.files.items() if kind_of(name) != "toml"}
    return Bundle(item.source, kept | {SHARED_SETTINGS: settings.encode()})

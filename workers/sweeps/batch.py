"""A sweep's findings, committed together: a record is marked as seen only with its job."""

import time
from collections.abc import Callable
from typing import Any

from sqlalchemy import Connection, select

from workers.store import jobs, schema
from workers.store.files import Deposit
from workers.store.store import Store
from workers.sweeps import seen

_ROWS = 100
_LONGEST_S = 0.5  # so that workers can start while a slow source is still being read


class Batch:
    def __init__(self, store: Store, on_queued: Callable[[int], None]) -> None:
        self._store, self._on_queued = store, on_queued
        self._due = time.monotonic() + _LONGEST_S
        self._room = 0
        self.deposit = Deposit(store.files)
        self.jobs: list[dict[str, Any]] = []
        self.records: list[dict[str, Any]] = []
        self.folders: list[dict[str, Any]] = []
        self.vanished: list[dict[str, Any]] = []
        self.queued = self.duplicates = 0

    def has_room(self) -> bool:
        if self._room <= len(self.jobs):
            self.commit()
            with self._store.db.read() as connection:
                self._room = self._store.config.max_queued_backlog - jobs.count_queued(connection, jobs.BACKLOG)
        return self._room > 0

    def commit_if_due(self) -> None:
        if max(len(self.records), len(self.jobs)) >= _ROWS or time.monotonic() > self._due:
            self.commit()

    def commit(self) -> None:
        self._due = time.monotonic() + _LONGEST_S
        if not (self.jobs or self.records or self.folders or self.vanished):
            return
        self.deposit.commit()
        with self._store.db.write() as connection:
            new = _not_stored(connection, self.jobs)
            jobs.add(connection, new)
            seen.remember(connection, schema.seen_records, self.records)
            seen.remember(connection, schema.seen_folders, self.folders)
            seen.forget(connection, schema.seen_records, self.vanished)
        queued = sum(row["status"] == "queued" for row in new)
        self.queued += queued
        self.duplicates += len(self.jobs) - len(new)
        self._room -= queued
        self.jobs, self.records, self.folders, self.vanished = [], [], [], []
        if queued:
            self._on_queued(queued)


def _not_stored(connection: Connection, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A known record is new again only if it brings a file that its last job lacked, such as a late HDR."""
    j = schema.jobs.c
    hashes = [row["record_hash"] for row in rows if row["record_hash"]]
    stored: dict[str, set[str]] = {}
    for start in range(0, len(hashes), _ROWS):
        query = select(j.record_hash, j.files).where(j.record_hash.in_(hashes[start : start + _ROWS])).order_by(j.seq)
        stored |= {job.record_hash: set(job.files.values()) for job in connection.execute(query)}
    new = []
    for row in rows:
        files = set(row["files"].values())
        if not files or not files <= stored.get(row["record_hash"], set()):
            stored[row["record_hash"]] = files
            new.append(row)
    return new

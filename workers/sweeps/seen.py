"""What earlier runs saw at a source: whole folders, so that an unchanged one costs one comparison, and records."""

import hashlib
import marshal
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Table, bindparam, delete, insert, select

from workers.store.schema import seen_folders, seen_records
from workers.store.store import Store

_RECORDS = select(seen_records).where(seen_records.c.folder == bindparam("folder"))
_STABLE_MARSHAL = 2  # later versions write equal values differently, by how often they are referred to


@dataclass(frozen=True)
class Sighting:
    signature: str
    taken: bool
    since: datetime


def signature(value: Any) -> str:
    return hashlib.blake2b(marshal.dumps(value, _STABLE_MARSHAL), digest_size=16).hexdigest()


def folders(store: Store, source: str) -> dict[str, tuple[str, int]]:
    """The signature and the number of records of each folder that was taken in whole."""
    f = seen_folders.c
    with store.db.read() as connection:
        rows = connection.execute(select(f.folder, f.signature, f.records).where(f.source == source)).all()
    return {folder: (mark, records) for folder, mark, records in rows}


def records(store: Store, folder: str) -> dict[str, Sighting]:
    with store.db.read() as connection:
        rows = connection.execute(_RECORDS, {"folder": folder})
        return {row.record: Sighting(row.signature, row.taken, row.since) for row in rows}


def forget(connection: Connection, table: Table, rows: Sequence[dict[str, Any]]) -> None:
    if rows:
        keys = [key == bindparam(f"old_{key.name}") for key in table.primary_key]
        old = [{f"old_{key.name}": row[key.name] for key in table.primary_key} for row in rows]
        connection.execute(delete(table).where(*keys), old)


def remember(connection: Connection, table: Table, rows: Sequence[dict[str, Any]]) -> None:
    if rows:
        forget(connection, table, rows)
        connection.execute(insert(table), rows)

"""Every new diagnosis and review, in the order they were committed."""

from datetime import datetime
from typing import Literal

from pydantic import Field
from sqlalchemy import Connection, func, insert, select

from records.diagnosis.model import Outcome
from workers.errors import ConflictError
from workers.store.diagnoses import Entry, Review, entries
from workers.store.schema import diagnoses, feed, reviews
from workers.store.store import Store
from workers.values import Stored, now

_APPEND = insert(feed)


class Item(Stored):
    cursor: int
    type: Literal["diagnosis", "review"]
    outcome: Outcome = Field(description="As it stood when this item was written.")
    created_at: datetime
    entry: Entry = Field(description="The diagnosis as it stands now.")
    replaces: int | None = Field(description="The earlier diagnosis of the same record and bay, if there is one.")
    review: Review | None


class Feed(Stored):
    items: tuple[Item, ...]
    cursor: int = Field(description="Keep it, and pass it as `after` next time.")
    more: bool


def append(connection: Connection, diagnosis_id: int, outcome: str, review_id: int | None = None) -> None:
    row = {"diagnosis_id": diagnosis_id, "outcome": outcome, "review_id": review_id, "created_at": now()}
    connection.execute(_APPEND, row)


def last_cursor(connection: Connection) -> int:
    return connection.scalar(select(func.max(feed.c.seq))) or 0


def read(store: Store, after: int = 0, limit: int = 100) -> Feed:
    with store.db.read() as connection:
        found = connection.execute(select(feed).where(feed.c.seq > after).order_by(feed.c.seq).limit(limit + 1)).all()
        if not found and after > (last := last_cursor(connection)):
            message = f"The feed ends at {last}, before cursor {after}. If a backup was restored, start again from 0."
            raise ConflictError("cursor_ahead", message)
        rows = found[:limit]
        entry = {each.id: each for each in entries(connection, [row.diagnosis_id for row in rows])}
        same = select(diagnoses.c.superseded_by, diagnoses.c.id)
        same = same.where(diagnoses.c.record_hash.in_({each.record_hash for each in entry.values()}))
        replaces = {row.superseded_by: row.id for row in connection.execute(same)}
        made = select(reviews).where(reviews.c.id.in_([row.review_id for row in rows if row.review_id]))
        review = {row.id: Review(**row._mapping) for row in connection.execute(made)}
    items = tuple(
        Item(
            cursor=row.seq,
            type="review" if row.review_id else "diagnosis",
            outcome=row.outcome,
            created_at=row.created_at,
            entry=entry[row.diagnosis_id],
            replaces=replaces.get(row.diagnosis_id),
            review=review.get(row.review_id),
        )
        for row in rows
    )
    return Feed(items=items, cursor=items[-1].cursor if items else after, more=len(found) > limit)

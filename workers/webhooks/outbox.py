"""The messages that each webhook is owed. They are filled from the feed, so none is missed or made twice."""

import uuid
from datetime import datetime, timedelta
from typing import Literal

from sqlalchemy import ColumnElement, Connection, func, insert, select, update

from workers.config import Webhook
from workers.errors import NotFoundError
from workers.store import counters, feed, schema
from workers.store.schema import outbox
from workers.store.store import Store
from workers.values import Stored, now, storable

MAX_ATTEMPTS = 32  # with the waits below, about a day
_LONGEST_WAIT_S = 3600
_CLAIM_S = 20  # longer than a delivery can take
_BATCH = 2000
_o = outbox.c
Status = Literal["pending", "delivered", "failed"]


class Message(Stored):
    id: int
    message_id: str
    feed_seq: int
    status: Status
    attempts: int
    next_attempt_at: datetime
    last_error: str | None


def _cursor(name: str) -> str:
    return f"webhook:{name}"


def subscribe(store: Store, name: str) -> None:
    """A new webhook hears of what happens from now on, not of the whole history."""
    with store.db.write() as connection:
        if counters.get(connection, _cursor(name)) is None:
            counters.add(connection, _cursor(name), feed.last_cursor(connection))


def fill(store: Store, hook: Webhook) -> None:
    items = schema.feed.c
    with store.db.write() as connection:
        after = counters.get(connection, _cursor(hook.name)) or 0
        query = select(items.seq, items.outcome).where(items.seq > after)
        rows = connection.execute(query.order_by(items.seq).limit(_BATCH)).all()
        fresh = {"webhook": hook.name, "status": "pending", "attempts": 0, "next_attempt_at": now()}
        messages = [
            fresh | {"message_id": f"msg_{uuid.uuid4().hex}", "feed_seq": row.seq}
            for row in rows
            if not hook.outcomes or row.outcome in hook.outcomes
        ]
        if messages:
            connection.execute(insert(outbox), messages)
        if rows:
            counters.add(connection, _cursor(hook.name), rows[-1].seq - after)


def _due(name: str) -> tuple[ColumnElement[bool], ...]:
    return _o.webhook == name, _o.status == "pending", _o.next_attempt_at <= now()


def any_due(store: Store, name: str) -> bool:
    with store.db.read() as connection:
        return connection.scalar(select(_o.id).where(*_due(name)).limit(1)) is not None


def claim(store: Store, name: str) -> Message | None:
    """If the sender dies, the message falls due again."""
    first = select(_o.id).where(*_due(name)).order_by(_o.next_attempt_at, _o.id).limit(1).scalar_subquery()
    hold = {"attempts": _o.attempts + 1, "next_attempt_at": now() + timedelta(seconds=_CLAIM_S)}
    with store.db.write() as connection:
        row = connection.execute(update(outbox).where(_o.id == first).values(hold).returning(outbox)).first()
    return Message(**row._mapping) if row else None


def settle(store: Store, hook: Webhook, message: Message, error: str | None) -> None:
    status = "delivered" if error is None else "pending" if message.attempts < MAX_ATTEMPTS else "failed"
    wait = timedelta(seconds=min(hook.first_retry_s * 2 ** (message.attempts - 1), _LONGEST_WAIT_S))
    with store.db.write() as connection:
        own = update(outbox).where(_o.id == message.id)
        connection.execute(own.values(status=status, last_error=error, next_attempt_at=now() + wait))


def retry_failed(store: Store, name: str) -> int:
    if name not in {hook.name for hook in store.config.webhooks}:
        raise NotFoundError("webhook_not_found", f"No webhook named {storable(name)} is configured.")
    with store.db.write() as connection:
        failed = update(outbox).where(_o.webhook == name, _o.status == "failed")
        return connection.execute(failed.values(status="pending", attempts=0, next_attempt_at=now())).rowcount


def count(connection: Connection, name: str, status: Status) -> int:
    return connection.scalar(select(func.count()).where(_o.webhook == name, _o.status == status)) or 0


def last_error(connection: Connection, name: str) -> str | None:
    stuck = select(_o.last_error).where(_o.webhook == name, _o.status.in_(("pending", "failed")), _o.attempts > 0)
    return connection.scalar(stuck.order_by(_o.id.desc()).limit(1))  # type: ignore[no-any-return]

"""API keys, and the browser sessions made from them. Only hashes are stored."""

import secrets
from datetime import datetime, timedelta
from typing import Literal

from sqlalchemy import delete, insert, select, update

from workers.errors import NotFoundError
from workers.store.files import digest
from workers.store.schema import api_keys, sessions
from workers.store.store import Store
from workers.values import Stored, now, storable

Role = Literal["read", "submit", "admin"]  # each includes those before it
SESSION_LIFE = timedelta(hours=12)


class Key(Stored):
    id: str
    name: str
    role: Role
    created_at: datetime
    revoked_at: datetime | None


class NewKey(Key):
    key: str


def _hash(secret: str) -> str:
    """256 random bits cannot be guessed, so a slow hash would add nothing."""
    return digest(storable(secret).encode())


def create_key(store: Store, name: str, role: Role) -> NewKey:
    secret = f"fr_{secrets.token_urlsafe(32)}"
    key = Key(id=secrets.token_hex(6), name=storable(name), role=role, created_at=now(), revoked_at=None)
    with store.db.write() as connection:
        connection.execute(insert(api_keys).values(**dict(key), hash=_hash(secret)))
    return NewKey(**dict(key), key=secret)


def list_keys(store: Store) -> list[Key]:
    with store.db.read() as connection:
        return [Key(**row._mapping) for row in connection.execute(select(api_keys).order_by(api_keys.c.created_at))]


def revoke_key(store: Store, key_id: str) -> None:
    live = update(api_keys).where(api_keys.c.id == storable(key_id), api_keys.c.revoked_at.is_(None))
    with store.db.write() as connection:
        if not connection.execute(live.values(revoked_at=now())).rowcount:
            raise NotFoundError("key_not_found", f"No key in use has the id {storable(key_id)}.")


def find_key(store: Store, secret: str) -> Key | None:
    query = select(api_keys).where(api_keys.c.hash == _hash(secret), api_keys.c.revoked_at.is_(None))
    with store.db.read() as connection:
        row = connection.execute(query).first()
    return Key(**row._mapping) if row else None


def open_session(store: Store, key: Key) -> str:
    token = secrets.token_urlsafe(32)
    with store.db.write() as connection:
        connection.execute(delete(sessions).where(sessions.c.expires_at < now()))
        connection.execute(insert(sessions).values(hash=_hash(token), key_id=key.id, expires_at=now() + SESSION_LIFE))
    return token


def find_session(store: Store, token: str) -> Key | None:
    live = (sessions.c.hash == _hash(token), sessions.c.expires_at > now(), api_keys.c.revoked_at.is_(None))
    with store.db.read() as connection:
        row = connection.execute(select(api_keys).join(sessions).where(*live)).first()
    return Key(**row._mapping) if row else None


def close_session(store: Store, token: str) -> None:
    with store.db.write() as connection:
        connection.execute(delete(sessions).where(sessions.c.hash == _hash(token)))

"""Named numbers that several processes share."""

from sqlalchemy import Connection, text

_GET = text("SELECT value FROM counters WHERE name = :name")
_ADD = text(
    "INSERT INTO counters (name, value) VALUES (:name, :amount) "
    "ON CONFLICT (name) DO UPDATE SET value = counters.value + excluded.value"
)


def get(connection: Connection, name: str) -> int | None:
    return connection.scalar(_GET, {"name": name})  # type: ignore[no-any-return]


def add(connection: Connection, name: str, amount: int = 1) -> None:
    connection.execute(_ADD, {"name": name, "amount": amount})

"""Connections and transactions, alike on SQLite and PostgreSQL."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Engine, create_engine, event, exc, make_url

from workers.errors import ConfigError, UnavailableError

LOCK_WAIT_S = 20
# So that a server that has vanished is an error within seconds, and not a wait of hours.
_POSTGRESQL_WAITS = {"connect_timeout": 5, "keepalives_idle": 5, "keepalives_interval": 5, "tcp_user_timeout": 20_000}
_WRITE_LOCK = 0x6661756C74  # any number that other users of the database will not choose
_OUTAGES = (exc.OperationalError, exc.InterfaceError, exc.InternalError, exc.TimeoutError)
_MIN_SQLITE = (3, 35)  # RETURNING, and the trigram index


class Database:
    """Writers take turns, on PostgreSQL as on SQLite.

    Ids are therefore committed in the order they were given out, which is what makes the feed gapless, and no
    check-then-write can race.
    """

    def __init__(self, url: str) -> None:
        self.engine = _engine(url)
        self.is_sqlite = self.engine.dialect.name == "sqlite"
        self._begin = "BEGIN IMMEDIATE" if self.is_sqlite else f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})"

    @contextmanager
    def read(self) -> Iterator[Connection]:
        try:
            with self.engine.connect() as connection:
                yield connection
        except _OUTAGES as error:
            cause = str(getattr(error, "orig", None) or "no connection is free").partition("\n")[0]
            raise UnavailableError("database_unavailable", f"The database cannot be used: {cause}.") from error

    @contextmanager
    def write(self) -> Iterator[Connection]:
        with self.read() as connection:
            connection.exec_driver_sql(self._begin)
            yield connection
            connection.commit()

    def migrate(self) -> None:
        from alembic import command, config, util

        settings = config.Config()
        settings.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
        try:
            with self.write() as connection:
                settings.attributes["connection"] = connection
                command.upgrade(settings, "head")
        except util.CommandError as error:
            message = f"The database was written by a newer faultreplay; upgrade this one. ({error})"
            raise ConfigError("database_too_new", message) from None
        except exc.DatabaseError as error:
            message = f"The database cannot be opened: {error.orig}. If it is damaged, restore a backup."
            raise ConfigError("database_unreadable", message) from None


def _engine(address: str) -> Engine:
    try:
        url = make_url(address)
    except (exc.ArgumentError, ValueError):
        raise ConfigError("config_invalid", "database_url is not a URL; write postgresql://user@host/name.") from None
    if url.get_backend_name() == "sqlite":
        if sqlite3.sqlite_version_info < _MIN_SQLITE:
            raise ConfigError("sqlite_too_old", f"SQLite {sqlite3.sqlite_version} is too old; 3.35 is needed.")
        # The driver opens no transactions of its own: `write` does, with the lock.
        arguments = {"timeout": LOCK_WAIT_S, "isolation_level": None}
        engine = create_engine(url, connect_args=arguments, max_overflow=40, hide_parameters=True)
        event.listen(engine, "connect", _prepare_sqlite)
        return engine
    if url.get_backend_name() not in ("postgresql", "postgres"):
        raise ConfigError("config_invalid", "database_url must name PostgreSQL or SQLite.")
    try:
        engine = create_engine(
            url.set(drivername="postgresql+psycopg"),
            connect_args=_POSTGRESQL_WAITS,
            pool_pre_ping=True,
            hide_parameters=True,
        )
    except ImportError:
        raise ConfigError("config_invalid", "PostgreSQL needs the driver: install the `postgres` extra.") from None
    event.listen(engine, "connect", _prepare_postgresql)
    return engine


def _prepare_sqlite(connection: sqlite3.Connection, _record: Any) -> None:
    for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON", "cache_size = -8000"):
        connection.execute(f"PRAGMA {pragma}")


def _prepare_postgresql(connection: Any, _record: Any) -> None:
    # A machine that vanishes while it holds the write lock must not stop the others for long.
    connection.execute(f"SET lock_timeout = '{LOCK_WAIT_S}s'")
    connection.execute(f"SET idle_in_transaction_session_timeout = '{LOCK_WAIT_S}s'")
    connection.commit()

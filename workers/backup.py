"""A copy of a data folder that is consistent even while the service runs."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from workers.config import CONFIG_NAME
from workers.errors import ConfigError
from workers.store.store import DATABASE_NAME, FILES_NAME, Store


def back_up(store: Store, target: Path) -> int:
    """Makes or refreshes a data folder at `target`, and returns how many files were new to it."""
    database, files = store.db.engine.url.database, store.files.folder
    if not (store.db.is_sqlite and database and files):
        raise ConfigError("not_local", "This copies SQLite and local files. Use pg_dump and the file store's own tool.")
    if (target / DATABASE_NAME).resolve() == Path(database).resolve():
        raise ConfigError("backup_failed", f"{target} is the data folder itself. Name another.")
    if (target / f"{DATABASE_NAME}-wal").exists():
        raise ConfigError(
            "backup_failed", f"The database in {target} is in use, or was not closed. Name another folder."
        )
    partial = target / f"{DATABASE_NAME}.partial"
    try:
        target.mkdir(mode=0o700, parents=True, exist_ok=True)
        partial.unlink(missing_ok=True)
        # The database first: a file is stored before any row names it, so every row copied has its files.
        with closing(sqlite3.connect(database)) as source, closing(sqlite3.connect(partial)) as copy:
            source.backup(copy)
        new = sum(_copy_if_missing(path, target / FILES_NAME / path.relative_to(files)) for path in files.glob("??/*"))
        if (config := store.config.data_dir / CONFIG_NAME).is_file():
            shutil.copy2(config, target)
        partial.replace(target / DATABASE_NAME)
    except (OSError, sqlite3.Error) as error:
        raise ConfigError("backup_failed", f"The backup to {target} failed: {error}.") from None
    return new


def _copy_if_missing(source: Path, target: Path) -> bool:
    if target.is_file() and target.stat().st_size == source.stat().st_size:
        return False
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)
    return True

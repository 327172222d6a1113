"""The database and the file store of one installation."""

from dataclasses import dataclass

from sqlalchemy import URL

from workers.config import Config
from workers.errors import ConfigError
from workers.store.database import Database
from workers.store.files import FileStore

DATABASE_NAME = "faultreplay.db"
FILES_NAME = "files"


@dataclass(frozen=True, eq=False)
class Store:
    config: Config
    db: Database
    files: FileStore

    def close(self) -> None:
        self.db.engine.dispose()


def open_store(config: Config, *, migrate: bool = True) -> Store:
    """Creates what is missing and brings the schema up to date."""
    folder = config.data_dir.resolve()
    if not (config.database_url and config.files_url):
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            message = f"The data folder {folder} cannot be made: {error.strerror}. Choose another with --data-dir."
            raise ConfigError("data_dir_unusable", message) from None
    default = URL.create("sqlite", database=str(folder / DATABASE_NAME)).render_as_string()
    db = Database(config.database_url.get_secret_value() if config.database_url else default)
    if migrate:
        db.migrate()
    files = FileStore(config.files_url.get_secret_value() if config.files_url else str(folder / FILES_NAME))
    return Store(config, db, files)

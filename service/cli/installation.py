"""The options that name an installation, which every service command takes."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from workers.store.store import Store

DataDir = Annotated[
    Path | None, typer.Option(help="The folder of the database and the files.", show_default="faultreplay-data")
]
ConfigFile = Annotated[
    Path | None, typer.Option("--config", help="The configuration.", show_default="faultreplay.toml in the data folder")
]
Host = Annotated[str | None, typer.Option(help="Any but loopback requires API keys.", show_default="127.0.0.1")]
Port = Annotated[int | None, typer.Option(min=1, max=65535, help="The port to listen on.", show_default="8000")]
Workers = Annotated[
    int | None, typer.Option(min=1, help="Processes that diagnose.", show_default="one a core, up to 4")
]


def open_installation(
    config_file: Path | None, data_dir: Path | None, *, create: bool = True, **options: object
) -> "Store":
    from workers.config import load_config
    from workers.errors import ConfigError
    from workers.store.store import DATABASE_NAME, open_store

    config = load_config(config_file, data_dir=data_dir, **options)
    if not (create or config.database_url or (config.data_dir / DATABASE_NAME).is_file()):
        raise ConfigError(
            "no_installation", f"There is no database in {config.data_dir}. Name its folder with --data-dir."
        )
    return open_store(config)

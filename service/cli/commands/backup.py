"""`faultreplay backup`."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from service.cli.installation import ConfigFile, DataDir, open_installation

app = typer.Typer(add_completion=False)


@app.command()
def backup(
    target: Annotated[Path, typer.Argument(help="A new folder, or an earlier backup to bring up to date.")],
    data_dir: DataDir = None,
    config: ConfigFile = None,
) -> None:
    """Copy the database and the stored files, while the service runs or not."""
    from workers.backup import back_up

    with closing(open_installation(config, data_dir, create=False)) as store:
        new = back_up(store, target)
    print(f"Copied the database and {new} new files. To restore, copy {target} and serve the copy with --data-dir.")

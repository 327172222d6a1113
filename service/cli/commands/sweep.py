"""`faultreplay sweep`."""

from contextlib import closing
from typing import Annotated

import typer

from service.cli.installation import ConfigFile, DataDir, Workers, open_installation

app = typer.Typer(add_completion=False)


@app.command()
def sweep(
    source: Annotated[str, typer.Argument(help="A folder, sftp://host/path, ftp://host/path, or a sweep's name.")],
    bay: Annotated[str | None, typer.Option(help="The registered bay that every record belongs to.")] = None,
    settle_s: Annotated[
        float | None, typer.Option(help="How long a record's files must have stood still.", show_default="5")
    ] = None,
    incomplete_after_s: Annotated[
        float | None, typer.Option(help="When an incomplete record is taken as it is.", show_default="3600")
    ] = None,
    wait: Annotated[bool, typer.Option(help="Wait for the diagnoses, or only queue the records.")] = True,
    as_json: Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")] = False,
    workers: Workers = None,
    data_dir: DataDir = None,
    config: ConfigFile = None,
) -> None:
    """Collect a source's new records into the service's store once, and diagnose them."""
    from service.cli.sweeping import print_result, sweep_once

    with closing(open_installation(config, data_dir, workers=workers)) as store:
        options = {"bay": bay, "settle_s": settle_s, "incomplete_after_s": incomplete_after_s}
        result = sweep_once(store, source, options, wait=wait)
    print_result(result, as_json)
    if not result.went_well:
        raise typer.Exit(1)

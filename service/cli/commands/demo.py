"""`faultreplay demo`: the main job on the bundled examples."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from records.errors import FaultReplayError
from records.examples import EXAMPLES, example_paths
from records.pipeline import diagnose
from service.cli.note import print_note

app = typer.Typer(add_completion=False)


@app.command()
def demo(
    copy_to: Annotated[
        Path | None, typer.Option(help="Also copy the examples into this folder, to try things on.")
    ] = None,
) -> None:
    """Diagnose three simulated examples: a good trip, a trip on a swing and a reverse-sequence failure."""
    for (name, title), path in zip(EXAMPLES.items(), example_paths(), strict=True):
        if copy_to:
            path = _copied(path, copy_to / name)
        typer.secho(f"── {title} (simulated) ──\n", bold=True)
        print_note(diagnose(path))
        typer.echo()
    typer.echo("Next: `faultreplay diagnose YOUR.cfg`, or `faultreplay serve` to see the evidence in a browser.")


def _copied(path: Path, folder: Path) -> Path:
    try:
        if not folder.exists():  # an earlier copy may hold the user's edits
            shutil.copytree(path.parent, folder)
    except OSError as error:
        raise FaultReplayError("unwritable", f"{folder}: {error.strerror}. Choose a writable folder.") from error
    return folder / path.name

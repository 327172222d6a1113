"""`faultreplay simulate SITUATION OUT`: one command for each situation."""

import inspect
import os
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from records.errors import StudyError
from records.formats.writer import FileType, write
from records.settings.dump import settings_to_toml
from records.studies.network.system import System
from records.studies.simulation.recorder import Simulation, simulate
from records.studies.simulation.situations import SITUATIONS, Situation
from service.cli.options import given_values, naming_options, save_text, with_options

_OUT_HELP = "A folder, for local.cfg and settings.toml; or NAME.cfg or NAME.cff, with its settings in NAME.toml."
_PANELS = dict.fromkeys(Situation.model_fields, "Record and trip") | dict.fromkeys(System.model_fields, "Network")

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    help="Write COMTRADE records of network situations, with matching settings.",
    epilog="Example: faultreplay simulate fault out --fault BC --position 0.4 --trip-after-s 0.02",
)


def _save(simulation: Simulation, out: Path, file_type: FileType, remote: bool, force: bool) -> list[Path]:
    if out.suffix.lower() in (".cfg", ".cff"):
        local, far, settings = out, out.with_stem(f"{out.stem}-remote"), out.with_suffix(".toml")
    else:
        local, far, settings = out / "local.cfg", out / "remote.cfg", out / "settings.toml"
    records = {local: simulation.local} | ({far: simulation.remote} if remote else {})
    for path in () if force else (*records, *(path.with_suffix(".dat") for path in records), settings):
        if os.path.lexists(path):
            raise StudyError("exists", f"{path} exists; choose another name, or replace it with --force")
    written = [path for main, record in records.items() for path in write(record, main, file_type)]
    save_text(settings, settings_to_toml(simulation.settings), replace=True)
    return [*written, settings]


def _command(situation: type[Situation]) -> Callable[..., None]:
    def command(
        out: Annotated[Path, typer.Argument(help=_OUT_HELP)],
        file_type: Annotated[FileType, typer.Option(case_sensitive=False, help="How samples are stored.")] = "BINARY",
        remote: Annotated[bool, typer.Option("--remote", help="Also write the remote end's record.")] = False,
        force: Annotated[bool, typer.Option("--force", help="Replace files that exist.")] = False,
        **values: Any,
    ) -> None:
        with naming_options():
            simulation = simulate(situation.parse(given_values(values)))
        for path in _save(simulation, out, file_type, remote, force):
            print(path)

    return with_options(command, situation, panels=_PANELS)


for _name, _situation in SITUATIONS.items():
    app.command(_name, help=inspect.getdoc(_situation))(_command(_situation))

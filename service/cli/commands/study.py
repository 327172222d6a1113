"""`faultreplay study NAME`: one command for each study in the catalogue."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from records.errors import StudyError
from records.result import Result
from records.studies.catalogue import TOPICS
from records.studies.definition import Study
from records.studies.fields import typed
from records.studies.tables import Listing, Table, tabulate
from service.cli.options import flag, given_values, naming_options, save_text, with_options

_UNFOLDED_WIDTH = 200  # a file or a pipe has no edge to fold at

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    help="Calculate settings and network quantities. Write complex values (Z) as 32@80, 32∠80 or 3+35j.",
)


def _rich(block: Table) -> RichTable:
    """In a narrow terminal it wraps between words, and never inside a number."""
    table = RichTable(
        box=box.SIMPLE_HEAD, show_header=bool(block.header), show_edge=False, padding=(0, 0, 0, 1), pad_edge=False
    )
    for n, cells in enumerate(zip(block.header or ("", ""), *block.rows, strict=True)):
        longest = max(map(len, " ".join(cells).split()))
        table.add_column(Text(cells[0]), justify="right" if n else "left", overflow="fold", min_width=longest)
    for row in block.rows:
        table.add_row(*map(Text, row))
    return table


def _print(result: Result) -> None:
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = _UNFOLDED_WIDTH
    for n, block in enumerate(tabulate(result)):
        if n:
            console.print()
        if block.title:
            console.print(Text(block.title, style="bold"))
        if isinstance(block, Listing):
            print(block.text, end="")
        else:
            console.print(_rich(block), crop=False)


def _command(study: Study[Any, Any]) -> Callable[..., None]:
    def command(
        as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")] = False,
        plot: Annotated[Path | None, typer.Option(metavar="FILE.svg", help="Also save the picture.")] = None,
        save: Annotated[Path | None, typer.Option(metavar="FILE.toml", help="Also save the settings.")] = None,
        **values: Any,
    ) -> None:
        if plot and plot.suffix.lower() != ".svg":
            raise StudyError("not_svg", f"--plot: the picture is SVG, so name it {plot.stem or 'plot'}.svg")
        with naming_options():
            given = study.inputs.parse(given_values(values))
            result = study.run(given)
            if plot:
                save_text(plot, study.plot(given, result), replace=True)
        if save:
            save_text(save, result.toml, replace=False)
        if as_json:
            print(result.model_dump_json())
        else:
            _print(result)

    offered = {"plot": study.draw, "save": "settings" in study.output.model_fields}
    return with_options(command, study.inputs, without=tuple(name for name in offered if not offered[name]))


def _example(study: Study[Any, Any]) -> str:
    options = [f"{flag(name)} {typed(value)}" for name, value in study.example.items()]
    return " ".join(["Example: faultreplay study", study.name, *(["RECORD"] if study.reads_record else []), *options])


for _topic, _studies in TOPICS.items():
    for _study in _studies:
        app.command(_study.name, help=_study.summary, epilog=_example(_study), rich_help_panel=_topic)(_command(_study))

"""Commands whose options are made from a model of inputs."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.markup import escape

from records.errors import StudyError
from records.settings.load import load_settings
from records.studies.definition import InputError, Inputs
from records.studies.fields import InputField, input_fields

_METAVARS = {"number": "N", "complex": "Z", "list": "N,N", "settings": "FILE", "choice": "ONE", "text": "TEXT"}
_RECORD = inspect.Parameter(
    "record", inspect.Parameter.KEYWORD_ONLY, annotation=Annotated[Path, typer.Argument(help="A CFG, CFF or ZIP.")]
)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _parameter(field: InputField, panel: str | None) -> inspect.Parameter:
    """Values stay text, so that the model alone validates them, as it does for the API and the forms."""
    remarks = filter(None, (", ".join(field.choices), field.note))
    text = escape(": ".join(filter(None, (field.label, "; ".join(remarks)))) + ".")
    default: Any
    if field.kind == "flag":
        default = field.default == "true"
        names = f"{flag(field.name)}/{flag('no_' + field.name)}" if default else flag(field.name)
        annotation: Any = Annotated[bool, typer.Option(names, help=text, rich_help_panel=panel)]
    else:
        default = inspect.Parameter.empty if field.required else field.default or None
        option = typer.Option(
            flag(field.name),
            help=text,
            metavar=_METAVARS[field.kind],
            show_default=bool(field.default),
            rich_help_panel=panel,
        )
        annotation = Annotated[str | None, option]
    return inspect.Parameter(field.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def with_options(
    command: Callable[..., None],
    inputs: type[Inputs],
    without: tuple[str, ...] = (),
    panels: Mapping[str, str] | None = None,
) -> Callable[..., None]:
    """Replaces the command's `**values` by one option for each input, and drops the parameters named `without`."""
    own = [
        parameter.replace(kind=parameter.KEYWORD_ONLY)
        for parameter in inspect.signature(command).parameters.values()
        if parameter.kind != parameter.VAR_KEYWORD and parameter.name not in without
    ]
    options = [_parameter(field, (panels or {}).get(field.name)) for field in input_fields(inputs)]
    parameters = [*([_RECORD] if "record" in inputs.model_fields else []), *options, *own]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def given_values(values: Mapping[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in values.items() if value is not None}
    return given | ({"settings": load_settings(given["settings"])} if "settings" in given else {})


@contextmanager
def naming_options() -> Iterator[None]:
    """Errors name `--load-a` as it was typed, not `load_a`."""
    try:
        yield
    except InputError as error:
        raise StudyError(error.code, error.describe(flag)) from None


def save_text(path: Path, text: str, replace: bool) -> None:
    try:
        with path.open("w" if replace else "x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise StudyError("cannot_write", f"{path}: cannot be written ({error.strerror}); give another path") from error

"""A study's inputs as the command line and the web form ask for them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, get_args, get_origin

from records.settings.model import Settings
from records.studies.definition import Inputs
from records.studies.quantities import unit_of

Kind = Literal["number", "complex", "list", "choice", "flag", "settings", "text"]
_KINDS: dict[Any, Kind] = {Settings: "settings", tuple: "list", bool: "flag", complex: "complex", str: "text"}


@dataclass(frozen=True)
class InputField:
    name: str
    kind: Kind
    label: str  # with the unit
    note: str
    required: bool
    default: str  # as it would be typed; blank if there is none
    choices: tuple[str, ...]


def typed(value: Any) -> str:
    """A default or an example as someone would type it."""
    if isinstance(value, complex):
        return f"{value.real:g}{value.imag:+g}j"
    if isinstance(value, tuple):
        return ",".join(map(typed, value))
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from _parts(argument)


def input_fields(inputs: type[Inputs]) -> list[InputField]:
    """The required ones first; and not a record, which each interface obtains in a way of its own."""
    fields = []
    for name, field in inputs.model_fields.items():
        if name == "record":
            continue
        parts = list(_parts(field.annotation))
        types = [get_origin(part) or part for part in parts]
        choices = tuple(str(choice) for part in parts if get_origin(part) is Literal for choice in get_args(part))
        kind: Kind = "choice" if choices else next((kind for key, kind in _KINDS.items() if key in types), "number")
        label = f"{field.title} ({unit})" if (unit := unit_of(field)) else field.title or name
        default = "" if field.is_required() else typed(field.default)
        fields.append(InputField(name, kind, label, field.description or "", field.is_required(), default, choices))
    return sorted(fields, key=lambda field: not field.required)

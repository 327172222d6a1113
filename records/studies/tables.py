"""A study's result as tables of text, for the terminal and the web page alike."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic.fields import FieldInfo

from records.result import Result
from records.studies.quantities import Bounds, Phasor, is_hidden, unit_of

_DIGITS = 5
_NOTHING = "–"


@dataclass(frozen=True)
class Table:
    title: str
    header: tuple[str, ...]  # empty for a list of facts
    rows: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Listing:
    """Text to be copied as it stands."""

    title: str
    text: str


def _number(value: float) -> str:
    if not 1e-4 <= abs(value) < 1e9:
        return "0" if abs(value) < 1e-9 else f"{value:.3g}"
    text = f"{value:.{max(_DIGITS - 1 - math.floor(math.log10(abs(value))), 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def _cell(value: Any) -> str:
    if isinstance(value, Phasor):
        return f"{_number(value.magnitude)}∠{_number(round(value.angle_deg, 2))}°" if value.magnitude else "0"
    if isinstance(value, Bounds):
        return " to ".join(dict.fromkeys(map(_number, (value.low, value.high))))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return _NOTHING if value is None else _number(value) if isinstance(value, float) else str(value)


def _fields(result: Result) -> Iterator[tuple[FieldInfo, Any]]:
    return ((field, getattr(result, name)) for name, field in type(result).model_fields.items() if not is_hidden(field))


def _label(field: FieldInfo) -> str:
    return f"{field.title} ({unit})" if (unit := unit_of(field)) else field.title or ""


def _is_group(value: Any) -> bool:
    return isinstance(value, Result) and not isinstance(value, Phasor | Bounds)


def _side_by_side(title: str, groups: Sequence[tuple[FieldInfo, Result]]) -> Table:
    columns = [[_cell(value) for _, value in _fields(group)] for _, group in groups]
    labels = [_label(field) for field, _ in _fields(groups[0][1])]
    return Table(title, ("", *(_label(field) for field, _ in groups)), tuple(zip(labels, *columns, strict=True)))


def _row_by_row(title: str, items: Sequence[Result]) -> Table:
    """A column that holds nothing is left out."""
    columns = [
        (_label(cells[0][0]), *(_cell(value) for _, value in cells))
        for cells in zip(*map(_fields, items), strict=True)
        if any(value is not None for _, value in cells)
    ]
    header, *rows = zip(*columns, strict=True)
    return Table(title, header, tuple(rows))


def tabulate(result: Result, title: str = "") -> list[Table | Listing]:
    facts: list[tuple[str, ...]] = []
    flat: list[tuple[FieldInfo, Result]] = []
    blocks: list[Table | Listing] = []
    for field, value in _fields(result):
        if _is_group(value) and any(_is_group(inner) for _, inner in _fields(value)):
            blocks += tabulate(value, _label(field))
        elif _is_group(value):
            flat.append((field, value))
        elif isinstance(value, tuple):
            blocks += [_row_by_row(_label(field), value)] if value else []
        elif isinstance(value, str) and "\n" in value:
            blocks.append(Listing(_label(field), value))
        elif value is not None:
            facts.append((_label(field), _cell(value)))
    first = [Table(title, (), tuple(facts))] if facts else []
    return [*first, *([_side_by_side(title, flat)] if flat else []), *blocks]

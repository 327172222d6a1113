"""The kinds of number that studies take and give, with their labels and units."""

import cmath
import math
import re
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, PlainValidator, WithJsonSchema
from pydantic.fields import FieldInfo

from records.arrays import ComplexArray
from records.result import Result
from records.signals.sequence import A

SQRT3 = math.sqrt(3)
TO_PHASES = np.array([[1, 1, 1], [1, A * A, A], [1, A, A * A]])  # from sequences 0, 1, 2
# Far outside any power system either way, and near enough to 1 that no product of inputs overflows.
SMALLEST = 1e-6
LARGEST = 1e7
MAX_LIST = 12  # more curves than this cannot be told apart in one picture
_MAX_TEXT = 80
_ROUNDING_NOISE = 1e-9

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_POLAR = re.compile(rf"({_NUMBER})\s*[@∠<]\s*({_NUMBER})\s*(?:°|deg)?")
_J_FIRST = re.compile(r"j\*?([\d.][\d.e]*)$")
_HOW = "write it as 32@80, 32∠80 or 3+35j"


def about(label: str, unit: str = "", note: str = "", hidden: bool = False, **limits: Any) -> Any:
    """A field's label, unit and note, which the command's help, the form, the table and OpenAPI all show."""
    extra: dict[str, Any] = {key: value for key, value in (("x-unit", unit), ("x-json-only", hidden)) if value}
    return Field(title=label, description=note or None, json_schema_extra=extra or None, **limits)


def unit_of(field: FieldInfo) -> str:
    return str(field.json_schema_extra.get("x-unit", "")) if isinstance(field.json_schema_extra, dict) else ""


def is_hidden(field: FieldInfo) -> bool:
    """It is for programs, and tables leave it out."""
    return isinstance(field.json_schema_extra, dict) and "x-json-only" in field.json_schema_extra


def polar(magnitude: float, angle_deg: float) -> complex:
    return cmath.rect(magnitude, math.radians(angle_deg))


def turns(angles_deg: ArrayLike) -> ComplexArray:
    """Unit phasors."""
    return np.exp(1j * np.radians(angles_deg), dtype=np.complex128)


def degrees(value: complex) -> float:
    return math.degrees(cmath.phase(value))


def plain_text(text: str) -> str:
    """Typeset minus signs come along when a value is pasted from a document."""
    return text.replace("−", "-").replace("–", "-").strip()


def _from_text(text: str) -> complex:
    if len(text) > _MAX_TEXT:
        raise ValueError
    text = plain_text(text.lower().replace("ω", ""))
    if match := _POLAR.fullmatch(text):
        return polar(float(match[1]), float(match[2]))
    text = re.sub(r"\s*([-+j*])\s*", r"\1", text.replace("i", "j"))
    return complex(_J_FIRST.sub(r"\1j", text))


def _from_table(table: dict[Any, Any]) -> complex:
    if table.keys() == {"r", "x"}:
        return complex(float(table["r"]), float(table["x"]))
    if table.keys() - {"real", "imag"} == {"magnitude", "angle_deg"}:
        return polar(float(table["magnitude"]), float(table["angle_deg"]))
    raise ValueError


def parse_complex(given: Any) -> complex:
    """From 32@80, 32∠80°, 3+35j, 3 + j35, a number, {r, x} or {magnitude, angle_deg}."""
    try:
        if isinstance(given, bool):
            raise TypeError
        if isinstance(given, str):
            value = _from_text(given)
        elif isinstance(given, dict):
            value = _from_table(given)
        else:
            value = given.value if isinstance(given, Phasor) else complex(given)
        size = abs(value)
    except (ValueError, TypeError, OverflowError):
        raise ValueError(f"this is not a complex number; {_HOW}") from None
    if not size <= LARGEST:
        raise ValueError(f"its magnitude must be a number of at most {LARGEST:g}")
    return value if size >= SMALLEST else 0j


def _passive(value: complex) -> complex:
    if value.real < -SMALLEST or value.imag < -SMALLEST:
        raise ValueError("its angle must lie between 0° and 90°")
    return complex(max(value.real, 0.0), max(value.imag, 0.0))


def _inductive(value: complex) -> complex:
    if value.imag < SMALLEST:
        raise ValueError(f"it needs a reactance above zero; {_HOW}")
    return value


def split_list(given: Any) -> Any:
    """Numbers, as a list, as one number, or typed as one text: 0.5, 1, inf."""
    items = re.split(r"[,;\s]+", given.strip(" ,;")) if isinstance(given, str) else given
    if not isinstance(items, list | tuple):
        return (items,)
    try:
        return tuple(float(item.replace("∞", "inf")) if isinstance(item, str) else item for item in items)
    except ValueError:
        raise ValueError("it must be numbers, separated by commas") from None


def _pair(first: str, second: str) -> dict[str, Any]:
    properties = {first: {"type": "number"}, second: {"type": "number"}}
    return {"type": "object", "properties": properties, "required": [first, second]}


_COMPLEX_SCHEMA = {
    "anyOf": [
        {"type": "string", "examples": ["32@80", "3+35j"]},
        {"type": "number"},
        _pair("r", "x"),
        _pair("magnitude", "angle_deg"),
    ]
}

Complex = Annotated[
    complex,
    PlainValidator(parse_complex),
    PlainSerializer(lambda value: f"{value.real!r}{value.imag:+}j", when_used="json"),
    WithJsonSchema(_COMPLEX_SCHEMA),
]
Passive = Annotated[Complex, AfterValidator(_passive)]
Inductive = Annotated[Passive, AfterValidator(_inductive)]
Positive = Annotated[float, Field(ge=SMALLEST, le=LARGEST)]
NonNegative = Annotated[float, Field(ge=0, le=LARGEST)]
Share = Annotated[float, Field(ge=SMALLEST, le=1)]
Angle = Annotated[float, Field(ge=-360, le=360)]
LineAngle = Annotated[float, Field(ge=1, le=90)]
Listed = BeforeValidator(split_list)
Capitals = BeforeValidator(lambda given: given.upper() if isinstance(given, str) else given)

Kilovolts = Annotated[Positive, about("Line-to-line voltage", "kV")]
Hertz = Annotated[float, about("System frequency", "Hz", ge=10, le=400)]


def phase_volts(kv: float) -> float:
    return kv * 1000 / SQRT3


class Phasor(Result):
    """A complex value in both of its forms."""

    magnitude: float
    angle_deg: float
    real: float
    imag: float

    @classmethod
    def of(cls, value: complex) -> "Phasor":
        # Rounding noise would otherwise give a nil current a random angle.
        value = complex(*(part if abs(part) > _ROUNDING_NOISE else 0.0 for part in (value.real, value.imag)))
        return cls(magnitude=abs(value), angle_deg=degrees(value), real=value.real, imag=value.imag)

    @property
    def value(self) -> complex:
        return complex(self.real, self.imag)


class Bounds(Result):
    low: float
    high: float

    @classmethod
    def of(cls, values: ArrayLike) -> "Bounds":
        rounded = np.round(np.asarray(values, dtype=np.float64), 9) + 0.0
        return cls(low=rounded.min(), high=rounded.max())

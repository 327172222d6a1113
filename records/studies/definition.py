"""What a study is. The library function, the command, the route and the form are all made from one `Study`."""

import inspect
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Generic, Protocol, Self, TypeVar, get_type_hints

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError

from records.errors import StudyError
from records.result import Result
from records.studies.quantities import plain_text

_MAX_PROBLEMS = 5  # keeps the message readable when everything is wrong


class InputError(StudyError):
    """`problems` holds what is wrong with each input, by the input's name."""

    def __init__(self, problems: Mapping[str, str]) -> None:
        self.problems = dict(problems)
        super().__init__("invalid_study_input", self.describe(str))

    def describe(self, spell: Callable[[str], str]) -> str:
        """The message, with each input named as the caller's interface spells it."""
        shown = list(self.problems.items())[:_MAX_PROBLEMS]
        return "; ".join(f"{spell(name)}: {problem}" if name else problem for name, problem in shown)


def require(holds: bool, name: str, problem: str) -> None:
    if not holds:
        raise InputError({name: problem})


class Inputs(BaseModel):
    """An unknown name is refused, so that a misspelt input cannot fall back on its default."""

    model_config = ConfigDict(frozen=True, strict=True, extra="forbid", allow_inf_nan=False, validate_default=True)

    @classmethod
    def parse(cls, values: Mapping[str, Any]) -> Self:
        """From numbers, or from text as a command line or a form gives it. Blank text means not given."""
        typed = {name: plain_text(value) if isinstance(value, str) else value for name, value in values.items()}
        given = {name: value for name, value in typed.items() if not isinstance(value, str) or value}
        try:
            return cls.model_validate(given, strict=False)
        except ValidationError as error:
            problems: dict[str, str] = {}
            for item in error.errors():
                problems.setdefault(str(item["loc"][0]) if item["loc"] else "", _problem(item))
            raise InputError(problems) from None


def _problem(error: Any) -> str:
    kind, limits = error["type"], error.get("ctx", {})
    if kind == "greater_than_equal":
        return "it must be above zero" if 0 < limits["ge"] < 1e-3 else f"it must be at least {limits['ge']:g}"
    if kind == "less_than_equal":
        return f"it must be at most {limits['le']:g}"
    known = {
        "missing": "it is required",
        "too_long": f"it takes at most {limits.get('max_length')} values",
        "extra_forbidden": "there is no such input",
        "float_parsing": "it must be a number, with a point for decimals and no unit",
    }
    return known.get(kind) or str(error["msg"]).removeprefix("Value error, ").replace("Input should", "it must")


@contextmanager
def finite_arithmetic() -> Iterator[None]:
    """Turns a singular combination of inputs, each possible in itself, into a clear error."""
    try:
        with np.errstate(divide="raise", invalid="raise", over="raise", under="ignore"):
            yield
    except (ArithmeticError, np.linalg.LinAlgError):
        message = "these inputs have no finite answer; look for a zero impedance, or two values that cancel"
        raise StudyError("no_finite_answer", message) from None


def _is_finite(value: Any) -> bool:
    if isinstance(value, dict):
        return all(map(_is_finite, value.values()))
    if isinstance(value, list | tuple):
        return all(map(_is_finite, value))
    return not isinstance(value, float) or math.isfinite(value)


In = TypeVar("In", bound=Inputs)
Out = TypeVar("Out", bound=Result)


@dataclass(frozen=True, eq=False)
class Study(Generic[In, Out]):
    """Call it with keywords to calculate. Impossible input raises a StudyError."""

    name: str
    title: str
    summary: str
    inputs: type[In]
    output: type[Out]
    example: Mapping[str, Any]
    calculate: Callable[[In], Out]
    draw: Callable[[In, Out], str] | None

    @property
    def reads_record(self) -> bool:
        return "record" in self.inputs.model_fields

    def __call__(self, **values: Any) -> Out:
        return self.run(self.inputs.parse(values))

    def run(self, given: In) -> Out:
        with finite_arithmetic():
            result = self.calculate(given)
            if not _is_finite(result.model_dump()):
                raise OverflowError
        return result

    def plot(self, given: In, result: Out) -> str:
        """A stand-alone SVG document."""
        if self.draw is None:
            raise StudyError("no_picture", f"the {self.name} study has no picture")
        with finite_arithmetic():
            return self.draw(given, result)


class _Decorator(Protocol):
    def __call__(self, calculate: Callable[[In], Out], /) -> Study[In, Out]: ...


def study(title: str, example: Mapping[str, Any], draw: Callable[[Any, Any], str] | None = None) -> _Decorator:
    """Makes a study of a function: its name, its docstring and its two annotations say the rest."""

    def define(calculate: Callable[[In], Out]) -> Study[In, Out]:
        hints = get_type_hints(calculate)
        summary = " ".join((inspect.getdoc(calculate) or "").split())
        name = calculate.__name__.replace("_", "-")
        return Study(name, title, summary, hints["given"], hints["return"], example, calculate, draw)

    return define

"""A general outline of lines and arcs."""

from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from records.elements.distance import Distance
from records.settings.base import Impedance, Number, Table


class Corner(Table):
    OHMS = ("r", "x")

    r: Number
    x: Number
    centre: Impedance | None = None  # the edge to the next corner is an arc about this
    clockwise: bool = False

    @model_validator(mode="before")
    @classmethod
    def _from_pair(cls, data: Any) -> Any:
        return {"r": data[0], "x": data[1]} if isinstance(data, list | tuple) and len(data) == 2 else data


class Polygon(Distance):
    kind: Literal["polygon"] = "polygon"
    points: Annotated[tuple[Corner, ...], Field(min_length=1, max_length=256)]

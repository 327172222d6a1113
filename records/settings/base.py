"""What every table of the settings shares."""

import cmath
import math
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, model_validator

Rotation = Literal["ABC", "ACB"]


class Table(BaseModel):
    """An unknown key is refused: a misspelt setting must not fall back on its default."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Impedance(Table):
    """Written `{ r, x }` or `{ magnitude, angle_deg }`."""

    r: float
    x: float

    @model_validator(mode="before")
    @classmethod
    def _from_polar(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.keys() == {"magnitude", "angle_deg"}:
            value = cmath.rect(float(data["magnitude"]), math.radians(float(data["angle_deg"])))
            return {"r": value.real, "x": value.imag}
        return data

    @property
    def value(self) -> complex:
        return complex(self.r, self.x)

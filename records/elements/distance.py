"""What the distance elements share."""

from typing import Annotated, Self

from pydantic import model_validator

from records.elements.base import Element
from records.elements.cutout import LoadCutout
from records.settings.base import Factor, Number, Positive, within
from records.settings.network import Line

ReachAngle = Annotated[Number, within(1, 120, "it is the angle from the R axis, in degrees")]
SeparateFactor = Annotated[Number, within(-0.33, 20)]


class Distance(Element):
    AMPERES = ("min_current_a",)

    k0: Factor | None = None  # default: the line's
    kr: SeparateFactor | None = None
    kx: SeparateFactor | None = None
    parallel_compensation: bool = False
    min_current_a: Positive | None = None
    load_cutout: LoadCutout | None = None

    @model_validator(mode="after")
    def _one_compensation(self) -> Self:
        if (self.kr is None) != (self.kx is None):
            raise ValueError("kr and kx go together; give both, or k0 alone")
        if self.kr is not None and self.k0 is not None:
            raise ValueError("give either k0 or kr and kx, not both")
        return self

    def check_against(self, line: Line | None) -> None:
        if self.parallel_compensation and (line is None or line.z0m is None):
            raise ValueError(f"elements.{self.name}.parallel_compensation: needs the mutual impedance; add line.z0m")

"""The ΔZ family."""

from typing import Annotated, Literal

from pydantic import Field

from records.elements.base import Direction
from records.elements.distance import Distance, ReachAngle
from records.settings.base import AnyCase, Numeric, Positive, within


class DeltaZ(Distance):
    OHMS = ("reach", "ground_reach")

    kind: Literal["delta_z"] = "delta_z"
    direction: Direction = "forward"
    reach: Positive
    ground_reach: Positive | None = None
    angle_deg: ReachAngle
    k: Annotated[float, Field(allow_inf_nan=True), Numeric, within(0.5, float("inf"), "1 is the classic ΔZ")] = 1.0
    form: Annotated[Literal["compensated", "memory_mho", "multi_phase"], AnyCase] = "compensated"
    method: Annotated[Literal["phasor", "short_window"], AnyCase] = "phasor"

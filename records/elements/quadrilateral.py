"""The quadrilateral."""

from typing import Annotated, Literal

from records.elements.distance import Distance, ReachAngle
from records.settings.base import Number, Positive, within

LowerAngle = Annotated[Number, within(0, 60, "φ2 is measured down from the R axis")]
LeftAngle = Annotated[Number, within(90, 170, "φ3 is measured from the R axis, in the second quadrant")]
Tilt = Annotated[Number, within(0, 45, "φ4 tilts the top down")]


class Quadrilateral(Distance):
    OHMS = ("x_reach", "r_reach", "ground_x_reach", "ground_r_reach")

    kind: Literal["quadrilateral"] = "quadrilateral"
    x_reach: Positive
    r_reach: Positive
    angle_deg: ReachAngle | None = None  # φ1; default: the line's
    lower_deg: LowerAngle = 15.0  # φ2
    left_deg: LeftAngle = 115.0  # φ3
    tilt_deg: Tilt = 0.0  # φ4
    ground_x_reach: Positive | None = None
    ground_r_reach: Positive | None = None
    ground_angle_deg: ReachAngle | None = None
    ground_lower_deg: LowerAngle | None = None
    ground_tilt_deg: Tilt | None = None

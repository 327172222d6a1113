"""The mho and offset mho."""

from typing import Annotated, Literal

from records.elements.base import Direction
from records.elements.distance import Distance, ReachAngle
from records.settings.base import AnyCase, Number, Positive, within


class Mho(Distance):
    OHMS = ("reach", "ground_reach")

    kind: Literal["mho"] = "mho"
    direction: Direction = "forward"
    reach: Positive
    ground_reach: Positive | None = None
    angle_deg: ReachAngle
    offset: Annotated[Number, within(0, 0.5, "K is the reverse share of the diameter, 0.1 for a usual zone 3")] = 0.0
    connection_deg: Literal[0, -30, 30] = 0
    polarisation: Annotated[Literal["self", "memory"], AnyCase] | None = None

"""Plain overcurrent."""

from typing import Annotated, Literal

from records.elements.base import AnyDirection
from records.elements.current import CurrentElement
from records.settings.base import AnyCase, Number, within


class Overcurrent(CurrentElement):
    kind: Literal["overcurrent"] = "overcurrent"
    direction: AnyDirection = "none"
    measures: Annotated[Literal["phase", "residual", "negative"], AnyCase] = "phase"
    polarisation: Annotated[Literal["zero", "negative"], AnyCase] = "zero"
    angle_deg: Annotated[Number, within(-90, 90)] = 70.0

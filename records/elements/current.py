"""What the overcurrent elements share."""

from typing import Annotated, Literal

from records.elements.base import Element
from records.settings.base import AnyCase, Positive

Curve = Literal[
    "definite", "iec_standard", "iec_very", "iec_extremely", "iec_long", "ieee_moderately", "ieee_very",
    "ieee_extremely", "us_u1", "us_u2", "us_u3", "us_u4", "us_u5", "iec_short",
]  # fmt: skip


class CurrentElement(Element):
    AMPERES = ("pickup_a",)

    pickup_a: Positive
    curve: Annotated[Curve, AnyCase] = "definite"
    time_multiplier: Positive = 1.0

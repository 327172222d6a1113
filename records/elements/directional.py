"""Directional overcurrent on the 90° connection."""

from typing import Annotated, Literal

from records.elements.base import Direction, Seconds
from records.elements.current import CurrentElement
from records.settings.base import Number, RotationKey, within


class Directional(CurrentElement):
    kind: Literal["directional"] = "directional"
    direction: Direction = "forward"
    inner_angle_deg: Annotated[Number, within(0, 90, "γ is usually 30 to 60")] = 45.0
    min_voltage_pu: Annotated[Number, within(0, 0.5)] = 0.01
    memory_s: Seconds = 0.0
    rotation: RotationKey | None = None  # default: the relay's
    reverse_currents: bool = False
    reverse_voltages: bool = False

"""What an element measures, sample by sample, and what the replay makes of it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from records.arrays import BoolArray, ComplexArray, FloatArray
from records.elements.geometry import Outline
from records.elements.model import ElementResult

if TYPE_CHECKING:
    from records.elements.base import Element


@dataclass(frozen=True, eq=False)
class VoltagePlane:
    """A ΔZ element operates where `compensated` is outside the circle about k·reference that passes through 0."""

    compensated: ComplexArray  # U', loops by samples
    reference: ComplexArray  # U'0
    k: float
    running_sum: FloatArray | None = None  # of the short window, as a share of its threshold; NaN outside it


@dataclass(frozen=True, eq=False)
class TorquePlane:
    """A directional element operates where `current` is within 90° of `max_torque_deg`."""

    cosine: FloatArray  # positive in the element's operating direction
    current: ComplexArray  # amperes, at its angle from the polarising voltage
    max_torque_deg: float


@dataclass(frozen=True, eq=False)
class Reading:
    """An element's own work. Timing, security and blocking are the replay's."""

    rows: tuple[str, ...]
    margins: FloatArray  # rows by samples: + inside the boundary, NaN where the row is not measuring
    dead: BoolArray | None = None  # per sample: it has the current but nothing to polarise it
    multiples: FloatArray | None = None  # of the pickup current, rows by samples
    decided: tuple[BoolArray, BoolArray] | None = None  # (where, pickup) for an element that needs no phasors
    blind: str | None = None  # why it cannot measure one of the record's faults
    impedance: ComplexArray | None = None
    voltage_plane: VoltagePlane | None = None
    torque: TorquePlane | None = None
    outlines: Callable[[], tuple[Outline, ...]] = tuple  # drawn only when a plot asks


@dataclass(frozen=True, eq=False)
class ElementTrace:
    element: "Element"
    result: ElementResult
    time_s: FloatArray
    rows: tuple[str, ...]
    picked: BoolArray  # rows by samples
    pickup: BoolArray
    blocked: BoolArray
    settled: BoolArray
    margins: FloatArray
    margin: FloatArray  # of the best row
    sustained: FloatArray  # the margin held over the last quarter cycle of settled phasors, else NaN
    multiples: FloatArray | None = None  # of an overcurrent element's pickup, rows by samples
    impedance: ComplexArray | None = None
    voltage_plane: VoltagePlane | None = None
    torque: TorquePlane | None = None
    outlines: Callable[[], tuple[Outline, ...]] = tuple

    def margin_between(self, start_s: float, end_s: float | None = None) -> float | None:
        """The best sustained margin in an interval; None if no settled phasor there was measured."""
        start, stop = self.time_s.searchsorted([start_s, math.inf if end_s is None else end_s], "right").tolist()
        return best(self.sustained[start:stop])


def best(margins: FloatArray) -> float | None:
    value = float(np.fmax.reduce(margins, initial=-np.inf))
    return value if math.isfinite(value) else None

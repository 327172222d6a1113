"""Directional overcurrent on the 90° connection."""

import math
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from records.arrays import ComplexArray, FloatArray
from records.elements.base import Direction, Seconds, missing_input
from records.elements.context import COLLAPSED_PU, Context
from records.elements.current import CurrentElement
from records.elements.geometry import cosine, turn
from records.elements.trace import Reading
from records.settings.base import Number, Rotation, RotationKey, within


def quadrature_voltages(v: ComplexArray, wired_for: Rotation = "ABC") -> ComplexArray:
    """Rows A, B, C to Vbc, Vca, Vab; the opposite for a relay wired for ACB."""
    across = v[[1, 2, 0]] - v[[2, 0, 1]]
    return across if wired_for == "ABC" else -across


def torque_cosines(v: ComplexArray, i: ComplexArray, inner_angle_deg: float, wired_for: Rotation = "ABC") -> FloatArray:
    """cos(φ + γ) for rows A, B, C; positive is forward."""
    return cosine(quadrature_voltages(v, wired_for) * turn(inner_angle_deg), i)


def with_memory(context: Context, voltages: ComplexArray, memory_s: float) -> ComplexArray:
    """Line-to-line voltages in which the pre-fault value stands in for a collapsed one, for `memory_s`."""
    result = voltages.copy()
    for span in context.spans if memory_s else ():
        if (frozen := span.frozen(voltages)) is not None:
            collapsed = np.abs(voltages[:, span.samples]) < COLLAPSED_PU * math.sqrt(3) * context.m.nominal_v
            fresh = context.m.time_s[span.samples] < span.fault.inception_s + memory_s
            np.copyto(result[:, span.samples], frozen, where=collapsed & fresh)
    return result


class Directional(CurrentElement):
    kind: Literal["directional"] = "directional"
    direction: Direction = "forward"
    inner_angle_deg: Annotated[Number, within(0, 90, "γ is usually 30 to 60")] = 45.0
    min_voltage_pu: Annotated[Number, within(0, 0.5)] = Field(default=0.01, description="The dead zone lies below it.")
    memory_s: Seconds = 0.0
    rotation: RotationKey | None = Field(default=None, description="What it is wired for. Default: the relay's.")
    reverse_currents: bool = False
    reverse_voltages: bool = False

    def read(self, context: Context) -> Reading | str:
        if missing := missing_input(context, needs_voltage=True):
            return missing
        m = context.m
        voltages = quadrature_voltages(
            -m.v if self.reverse_voltages else m.v, self.rotation or context.settings.rotation
        )
        return self.released(
            context,
            ("A", "B", "C"),
            -m.i if self.reverse_currents else m.i,
            with_memory(context, voltages, self.memory_s),
            self.inner_angle_deg,
            self.min_voltage_pu * math.sqrt(3) * m.nominal_v,
        )

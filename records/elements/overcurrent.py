"""Overcurrent on the phase, residual or negative-sequence current, directional if wanted."""

import math
from typing import Annotated, Literal

from records.elements.base import AnyDirection, missing_input
from records.elements.context import LONGEST_MEMORY_S, Context
from records.elements.current import CurrentElement
from records.elements.directional import quadrature_voltages, with_memory
from records.elements.trace import Reading
from records.settings.base import AnyCase, Number, within
from records.signals.sequence import sequence


class Overcurrent(CurrentElement):
    kind: Literal["overcurrent"] = "overcurrent"
    direction: AnyDirection = "none"
    measures: Annotated[Literal["phase", "residual", "negative"], AnyCase] = "phase"
    polarisation: Annotated[Literal["zero", "negative"], AnyCase] = "zero"
    angle_deg: Annotated[Number, within(-90, 90, "it is how far a forward fault's current lags")] = 70.0
    min_voltage_pu: Annotated[Number, within(0, 0.5)] = 0.01

    def read(self, context: Context) -> Reading | str:
        if missing := missing_input(context, needs_voltage=self.direction != "none"):
            return missing
        return self._phases(context) if self.measures == "phase" else self._unbalance(context)

    def _phases(self, context: Context) -> Reading:
        m, rows = context.m, ("A", "B", "C")
        if self.direction == "none":
            return self.overcurrent(context, rows, m.i)
        voltages = with_memory(context, quadrature_voltages(m.v, context.settings.rotation), LONGEST_MEMORY_S)
        least_v = self.min_voltage_pu * math.sqrt(3) * m.nominal_v
        return self.released(context, rows, m.i, voltages, 90 - self.angle_deg, least_v)

    def _unbalance(self, context: Context) -> Reading | str:
        m, rotation = context.m, context.settings.rotation  # a relay set for the wrong rotation sees load as I2
        currents = 3 * sequence(m.i, rotation)
        rows, measured = (("N",), currents[:1]) if self.measures == "residual" else (("Q",), currents[2:])
        if self.direction == "none":
            return self.overcurrent(context, rows, measured)
        order = 2 if "negative" in (self.measures, self.polarisation) else 0
        if order == 0 and m.voltages == "line":
            return "its direction needs the residual voltage, and the record has line-to-line voltages"
        # The torque is always between quantities of one sequence; it is carried over to the measured current.
        polarising = -3 * sequence(m.v, rotation)[order : order + 1]
        shift = measured * currents[order].conj()
        polarising = polarising * shift / (abs(shift) + 1e-30)
        return self.released(context, rows, measured, polarising, -self.angle_deg, self.min_voltage_pu * m.nominal_v)

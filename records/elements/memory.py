"""Voltage memory: phasors frozen before a disturbance and advanced at the frequency that they then had."""

import numpy as np

from records.arrays import ComplexArray
from records.signals.measurements import PER_CYCLE, Measurements

FREQUENCY_SPAN = 4 * PER_CYCLE  # long enough that noise turns the memory by under a degree a second


def advance(m: Measurements, frozen_at: int, span: slice) -> ComplexArray:
    """What turns a phasor frozen at one sample into its value over `span`.

    The measuring frame follows the voltage, also through a fault's phase jump. A relay's memory does not.
    """
    samples = np.arange(*span.indices(m.size))
    cycles = _frequency_hz(m, frozen_at) * (m.time_s[span] - m.time_s[frozen_at]) - (samples - frozen_at) / PER_CYCLE
    turns: ComplexArray = np.exp(2j * np.pi * cycles)
    return turns


def _frequency_hz(m: Measurements, at: int) -> float:
    first = max(at - FREQUENCY_SPAN, 0)
    broken = np.flatnonzero(~m.valid[first:at])
    first += int(broken[-1]) + 1 if broken.size else 0
    if at - first < PER_CYCLE:
        return float(m.frequency_hz[first])
    # The median passes over a step in the span, such as an earlier fault's clearing.
    slips = np.angle(
        (m.v[:, first + PER_CYCLE // 2 : at + 1] * m.v[:, first : at + 1 - PER_CYCLE // 2].conj()).sum(axis=0)
    )
    half_cycles_s = m.time_s[first + PER_CYCLE // 2 : at + 1] - m.time_s[first : at + 1 - PER_CYCLE // 2]
    frequencies_hz = np.sort((0.5 + slips / (2 * np.pi)) / half_cycles_s)
    return float(frequencies_hz[frequencies_hz.size // 2])

"""The ΔZ test on samples, which decides within half a cycle."""

import math

import numpy as np

from records.arrays import ComplexArray, FloatArray
from records.signals.measurements import PER_CYCLE
from records.signals.phasors import cycle_mean, rotor

HALF_CYCLE = PER_CYCLE // 2
# The half cycle slides on until this many samples after the start. An anti-aliasing filter and the difference itself
# blunt the first samples, and a window fixed at the start would lose about a fifth of the sum to them.
ACTIVE = PER_CYCLE


def difference_lag(angle_deg: float, per_cycle: float) -> float:
    """The p, in samples, for which i(n) − i(n − p) leads i by `angle_deg`."""
    return (90 - angle_deg) * per_cycle / 180


def drop_across(impedance: complex, samples: FloatArray, span: slice) -> FloatArray:
    """The voltage that a current drops across an impedance, from two of its samples.

    For a whole p this is |Z|·(i(n) − i(n − p)) / (2·sin(pπ/N)). For a fractional p the two weights are solved for
    the same gain and lead, which interpolating between samples would miss.
    """
    lag = max(round(difference_lag(math.degrees(math.atan2(abs(impedance.imag), abs(impedance.real))), PER_CYCLE)), 1)
    step = 2 * math.pi * lag / PER_CYCLE
    earlier = -impedance.imag / math.sin(step)
    now = np.arange(span.start, span.stop)
    return (impedance.real - earlier * math.cos(step)) * samples[..., now] + earlier * samples[
        ..., np.maximum(now - lag, 0)
    ]


def running_sum(compensated: FloatArray, reference: ComplexArray, k: float, start: int) -> FloatArray:
    """Σ|u' − k·u'0|·Ts from sample `start` over at most half a cycle, as a share of (2√2/ω)·k·|U'0|."""
    turns = rotor(start % PER_CYCLE + compensated.shape[-1])[start % PER_CYCLE :].conj()
    change = np.abs(compensated - k * math.sqrt(2) * (reference * turns).real)
    threshold = 2 * math.sqrt(2) * k * np.abs(reference) * PER_CYCLE / (2 * math.pi)
    share: FloatArray = cycle_mean(change, HALF_CYCLE) * HALF_CYCLE / threshold
    return share

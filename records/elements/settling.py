"""Which phasors describe one state of the system, rather than a mixture of two."""

import numpy as np

from records.arrays import BoolArray, ComplexArray, runs
from records.signals.measurements import DC_LAG, PER_CYCLE, WINDOW, Measurements

# Over an eighth of a cycle. A step of an eighth of the quantity moves its phasor this fast; a smaller step leaves
# errors that are within the measuring error anyway.
MOVING_SHARE = 0.015
LONGEST_TRANSIENT = WINDOW + PER_CYCLE * 3 // 4  # one window, and the scatter of three poles' current zeros


def steady(m: Measurements) -> BoolArray:
    """False while the phasors pass through a step. Movement that outlasts any step (a swing, a ramp) is real."""
    moving = _moving(m.i, m.noise_a) | _moving(m.v, max(m.noise_v, 0.1 * MOVING_SHARE * m.nominal_v))
    result = m.valid.copy()
    for start, stop in runs(moving, bridge=PER_CYCLE // 2):
        result[start : min(stop, start + LONGEST_TRANSIENT)] = False
        result[max(start, stop - LONGEST_TRANSIENT) : stop] = False
    return result


def _moving(phasors: ComplexArray, noise: float) -> BoolArray:
    moving = np.zeros(phasors.shape[1], dtype=np.bool_)
    step = np.abs(phasors[:, DC_LAG:] - phasors[:, :-DC_LAG]).max(axis=0)
    moving[DC_LAG:] = step > MOVING_SHARE * np.abs(phasors[:, DC_LAG:]).max(axis=0) + noise
    return moving

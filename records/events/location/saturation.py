"""Finding the samples in which a saturating CT still tells the truth."""

import numpy as np

from records.arrays import BoolArray, FloatArray
from records.signals.measurements import PER_CYCLE

TRIAL = 3 * PER_CYCLE // 16  # even a deeply saturated CT follows the current this long after each zero
GROWING_SHARE = 0.2  # of the steepest rise; the flat tail of a saturated stretch stays under it
GROWING_WEIGHT = 3.0  # a core saturates by letting the current collapse, so a growing current is the best witness
SOUND_SHARE = 0.03  # of the loop's peak voltage
FLOOR_SHARE = 0.004  # of nominal voltage, for a fault so close that its voltage is mostly noise


def sound_samples(
    volts: FloatArray, amps: FloatArray, slope: FloatArray, usable: BoolArray, nominal_v: float
) -> BoolArray:
    """The usable samples of one loop that a single R and L explain.

    Every short stretch of growing current proposes an R and an L, and the pair that most samples agree with wins.
    """
    steepness = np.sign(amps) * slope * usable
    growing = steepness > GROWING_SHARE * steepness.max()
    products = np.array([amps * amps, amps * slope, slope * slope, amps * volts, slope * volts]) * growing
    sums = np.cumsum(products, axis=1)
    aa, ab, bb, av, bv = sums[:, TRIAL:] - sums[:, :-TRIAL]
    determinant = aa * bb - ab * ab
    posed = determinant > 0.01 * aa * bb + 1e-9 * sums[0, -1] * sums[2, -1]
    if not posed.any() or not volts.any():
        return np.zeros_like(usable)
    trials = np.array([av * bb - bv * ab, bv * aa - av * ab])[:, posed] / determinant[posed]
    allowed_v = max(SOUND_SHARE * float(np.abs(volts).max()), FLOOR_SHARE * nominal_v)
    misfit = np.abs(volts - trials.T @ np.array([amps, slope])) / allowed_v
    scores = np.minimum(misfit, 1) ** 2 @ (usable * np.where(growing, GROWING_WEIGHT, 1.0))
    agreeing = np.pad(usable & (misfit[scores.argmin()] <= 1), 1)
    # A lone sample agrees only because its error is passing through zero.
    sound: BoolArray = agreeing[1:-1] & (agreeing[2:] | agreeing[:-2])
    return sound

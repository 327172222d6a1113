"""What the CTs and VTs make of the primary waveforms."""

import math

import numpy as np
from scipy import signal

CORE_EXPONENT = 21  # of the magnetising curve; silicon steel has about this
KNEE_CURRENT_SHARE = 0.05  # of the fault current, drawn by the core at its knee
MOST_FLUX = 1.3  # of the knee's: Newton's method converges from here
TUNING_S = 0.008  # the time constant of a CVT's series-tuned circuit


def secondary(scene, time_s, volts, amperes):
    """The local end's six rows, still in primary units."""
    volts, amperes = volts.copy(), amperes * np.array(scene.ct_gains)[:, None]
    if scene.ct_opens:
        amperes[scene.ct_opens[0], time_s >= scene.ct_opens[1]] = 0
    if scene.ct_knee:
        amperes = _saturated(scene, time_s, amperes)
    if scene.cvt_share:
        volts = _through_cvt(scene, time_s, volts)
    for phase in scene.blown_fuses:
        volts[phase, time_s >= scene.at_s] = 0
    return np.concatenate([volts, amperes])


def _saturated(scene, time_s, amperes):
    """A resistive burden, so the flux is the integral of what the CT delivers."""
    second_cycle = (time_s > scene.at_s + scene.cycle_s) & (time_s <= scene.at_s + 2 * scene.cycle_s)
    peak_a = np.ptp(amperes[:, second_cycle], axis=1).max() / 2
    flux_per_a = (time_s[1] - time_s[0]) * 2 * math.pi * scene.hz / (scene.ct_knee * peak_a)
    knee_a, delivered = KNEE_CURRENT_SHARE * peak_a, amperes.copy()
    flux = np.array([scene.draw(-scene.remanence, scene.remanence) for _ in range(3)])
    for at in range(np.searchsorted(time_s, scene.at_s), time_s.size):
        unsaturated = flux + flux_per_a * amperes[:, at]
        flux = np.clip(unsaturated, -MOST_FLUX, MOST_FLUX)
        for _ in range(8):
            lost = flux_per_a * knee_a * flux ** (CORE_EXPONENT - 1)
            flux -= (flux * (1 + lost) - unsaturated) / (1 + CORE_EXPONENT * lost)
        delivered[:, at] -= knee_a * flux**CORE_EXPONENT
    return delivered


def _through_cvt(scene, time_s, volts):
    """Exact at the power frequency; after a step, a share of the old voltage rings on."""
    omega = 2 * math.pi * scene.actual_hz
    tuned = signal.bilinear([2 / TUNING_S, 0], [1, 2 / TUNING_S, omega**2], 1 / (time_s[1] - time_s[0]))
    return volts + scene.cvt_share * (signal.lfilter(*tuned, volts) - volts)

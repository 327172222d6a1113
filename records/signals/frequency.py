"""The nominal frequency of a record, and the system frequency through it."""

import numpy as np

from records.arrays import FloatArray

NOMINALS_HZ = (16.7, 50.0, 60.0)
NOMINAL_BAND = 0.08  # a system further off its frequency than this has collapsed
SURVEY_S = 0.5  # eight cycles at 16.7 Hz
SURVEY_RATE_HZ = 512.0
COARSE_PER_CYCLE = 16
STEADY_CHANGE = 0.03  # a cycle whose amplitude moves more than this holds a step, whose phase jump is not frequency
COHERENCE = 0.99  # the phases keep their relations from one cycle to the next
LIVE_SHARE = 0.3  # of the record's greatest amplitude
MEDIAN_CYCLES = 9  # outlasts the phase jumps of a fault's start and end
# No system's frequency moves faster than this; an opened line that rings at its own frequency does.
GREATEST_JUMP = 0.01
GREATEST_DRIFT_PER_S = 0.06
_STEPS = np.arange(COARSE_PER_CYCLE) / COARSE_PER_CYCLE
_TURN = np.exp(-2j * np.pi * _STEPS)


def dominant_nominal_hz(time_s: FloatArray, samples: FloatArray) -> float | None:
    """The nominal frequency around which most of the signals' power lies, if there is one."""
    loudest_s = time_s[int(np.argmax(np.abs(samples[0])))]
    start_s = max(time_s[0], min(loudest_s - SURVEY_S / 2, time_s[-1] - SURVEY_S))
    grid_s = np.arange(start_s, min(start_s + SURVEY_S, time_s[-1]), 1 / SURVEY_RATE_HZ)
    if grid_s.size < 2 * SURVEY_RATE_HZ / max(NOMINALS_HZ):
        return None
    survey = np.array([np.interp(grid_s, time_s, row) for row in samples])
    survey -= survey.mean(axis=1, keepdims=True)
    power = (np.abs(np.fft.rfft(survey, int(SURVEY_RATE_HZ))) ** 2).sum(axis=0)  # one bin to a hertz
    peak_hz = int(np.argmax(power))
    lobe = int(np.ceil(SURVEY_RATE_HZ / grid_s.size)) + 2
    if power[max(peak_hz - lobe, 0) : peak_hz + lobe + 1].sum() <= 0.5 * power.sum():
        return None
    return next((hz for hz in NOMINALS_HZ if abs(peak_hz - hz) <= max(NOMINAL_BAND * hz, 2) + 0.5), None)


def track_frequency(time_s: FloatArray, samples: FloatArray, nominal_hz: float) -> tuple[FloatArray, FloatArray] | None:
    """Times and the frequency that holds from each, by the phase advance between steady cycles; None without any."""
    cycles = np.floor((time_s[::4] - time_s[0]) * nominal_hz)
    starts_s = cycles[np.concatenate([[True], cycles[1:] > cycles[:-1]])] / nominal_hz + time_s[0]
    starts_s = starts_s[starts_s + 1 / nominal_hz <= time_s[-1]]
    if starts_s.size < 2:
        return None
    grid_s = starts_s[:, None] + _STEPS / nominal_hz
    coarse = np.array([np.interp(grid_s, time_s, row) for row in samples])
    phasor = np.einsum("pcs,s->pc", coarse, _TURN)  # not @, which wakes BLAS threads
    size = np.sqrt((np.abs(phasor) ** 2).sum(axis=0))
    # Summed over the phases, the leakage of an off-nominal balanced set cancels.
    advance = (phasor[:, 1:] * phasor[:, :-1].conj()).sum(axis=0)
    shift = np.angle(advance) / (2 * np.pi)
    sinusoidal = size**2 > 0.4 * COARSE_PER_CYCLE * np.einsum("pcs,pcs->c", coarse, coarse)
    steady = (
        (np.abs(size[1:] - size[:-1]) < STEADY_CHANGE * size[1:])
        & (np.abs(advance) > COHERENCE * size[1:] * size[:-1])
        & (size[1:] > LIVE_SHARE * size.max())
        & sinusoidal[1:]
        & sinusoidal[:-1]
        & (np.abs(shift) < 2 * NOMINAL_BAND)
        & (starts_s[1:] - starts_s[:-1] < 1.5 / nominal_hz)
    )
    if not steady.any():
        return None
    at_s, shift = starts_s[1:][steady], shift[steady]
    first = np.sort(shift[:3])[min(shift.size - 1, 2) // 2]
    possible = np.abs(shift - first) <= GREATEST_JUMP + GREATEST_DRIFT_PER_S * (at_s - at_s[0])
    at_s, shift = at_s[possible], shift[possible]
    half = MEDIAN_CYCLES // 2
    last = np.sort(shift[-3:])[min(shift.size - 1, 2) // 2]
    padded = np.concatenate([[first] * half, shift, [last] * half])
    smooth = np.sort(padded[np.arange(shift.size)[:, None] + np.arange(MEDIAN_CYCLES)], axis=1)[:, half]
    return at_s, nominal_hz * (1 + smooth)

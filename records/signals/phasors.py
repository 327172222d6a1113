"""Sliding phasors and harmonics of samples taken PER_CYCLE to a cycle."""

import sys
from typing import TypeVar

import numpy as np

from records.arrays import ComplexArray, FloatArray, IntArray
from records.signals.measurements import DC_LAG, PER_CYCLE

_Values = TypeVar("_Values", FloatArray, ComplexArray)
_TURN = np.exp(-2j * np.pi * np.arange(PER_CYCLE) / PER_CYCLE)
# What is left of an offset after DC_LAG samples. The usual value (a time constant of 2.5 cycles) serves where the
# offset is too small to measure; the least (a quarter cycle) is faster than any network that leaves a real offset.
USUAL_DECAY = float(np.exp(-DC_LAG / PER_CYCLE / 2.5))
LEAST_DECAY = float(np.exp(-DC_LAG / PER_CYCLE / 0.25))
MEASURABLE_OFFSET = 0.01  # of the fundamental


def rotor(size: int) -> ComplexArray:
    """exp(−2πj·n/PER_CYCLE) for n below `size`."""
    return _repeated(_TURN, size)


def _repeated(cycle: ComplexArray, size: int) -> ComplexArray:
    return cycle[None].repeat(size // PER_CYCLE + 1, axis=0).ravel()[:size]


def cycle_mean(values: _Values, length: int = PER_CYCLE) -> _Values:
    """The mean of the `length` samples ending at each sample, along the last axis; zeros stand before the first."""
    total = values.cumsum(axis=-1)
    total[..., length:] -= total[..., :-length].copy()
    total *= 1.0 / length
    return total


def fourier(samples: FloatArray, harmonic: int = 1) -> ComplexArray:
    """The RMS phasor of one harmonic over the cycle ending at each sample."""
    return cycle_mean(samples * _repeated(np.sqrt(2) * _TURN**harmonic, samples.shape[-1]))


def phasors(samples: FloatArray) -> ComplexArray:
    """The fundamental's RMS phasor, free of one decaying offset, from the WINDOW samples ending at each sample.

    A cycle's mean holds the offset alone, so two means DC_LAG apart give its decay. The offset's share of the
    Fourier sum shrinks and turns by a known factor in that time, while the fundamental's stays: solve for it.
    """
    raw = fourier(samples)
    offset = cycle_mean(samples)
    now, before = raw[..., DC_LAG:], raw[..., :-DC_LAG]
    offset_now, offset_before = offset[..., DC_LAG:], offset[..., :-DC_LAG]
    doubt = MEASURABLE_OFFSET**2 * (now.real**2 + now.imag**2) + sys.float_info.min
    decay = (offset_now * offset_before + doubt * USUAL_DECAY) / (offset_before**2 + doubt)
    factor = decay.clip(LEAST_DECAY, 1.0) * _TURN[DC_LAG]
    raw[..., DC_LAG:] = (now - factor * before) / (1 - factor)
    return raw


def waveform(phasor: ComplexArray, start: int, stop: int) -> FloatArray:
    """The samples from `start` to `stop` of the steady signals that have these phasors, one row for each."""
    turn = _TURN[np.arange(start, stop) % PER_CYCLE].conj()
    samples: FloatArray = np.sqrt(2) * (phasor[..., None] * turn).real
    return samples


def harmonics(samples: FloatArray, end: int) -> FloatArray:
    """The mean and then each harmonic's RMS value, over the cycle that ends at sample `end`."""
    spectrum = np.abs(np.fft.rfft(samples[..., max(end + 1 - PER_CYCLE, 0) : end + 1], PER_CYCLE)) / PER_CYCLE
    spectrum[..., 1:] *= np.sqrt(2)
    return spectrum[..., :-1]


def detrended_harmonics(samples: FloatArray, ends: IntArray) -> FloatArray:
    """RMS values by row, end and harmonic, over the cycle up to each end, with an offset's slope taken out."""
    cycles = samples.take(ends[:, None] - np.arange(PER_CYCLE)[::-1], axis=1)
    slope = samples[:, ends] - samples[:, ends - PER_CYCLE]
    ramp = slope[..., None] * (np.arange(PER_CYCLE) / PER_CYCLE)
    spectrum: FloatArray = np.abs(np.fft.rfft(cycles - ramp)) * np.sqrt(2) / PER_CYCLE
    return spectrum

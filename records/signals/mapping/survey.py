"""A quick look at every channel: one rough phasor a cycle, from a few samples each."""

from dataclasses import dataclass

import numpy as np

from records.arrays import BoolArray, ComplexArray, FloatArray
from records.record import Record
from records.signals.mapping.units import read_unit

POINTS = 8  # per window: enough to tell a fundamental from noise
MAX_WINDOWS = 192  # bounds the work; half of them then stay next to the trigger
BEFORE_TRIGGER = 12  # cycles; a trigger on the trip of a fast zone comes this long after the fault
MAX_CHANGES = 16  # a long record is also looked at where its status channels first change
AROUND_CHANGE = np.arange(-4, 5)
MIN_SAMPLES_PER_CYCLE = 3.5
LIVE_SHARE = 0.45  # of a channel's power; noise leaves a quarter in the fundamental, inrush about half
LIVE_STEPS = 3.0  # converter steps


@dataclass(frozen=True, eq=False)
class Survey:
    """Rows are the analog channels, columns the windows."""

    time_s: FloatArray  # of each window's middle
    phasors: ComplexArray  # RMS, in volts or amperes as recorded
    live: BoolArray  # carries a power-frequency wave
    trend: BoolArray  # mostly a steady level: a magnitude or a DC supply


def survey(record: Record, frequency_hz: float) -> Survey:
    starts, span_s = _windows(record, 1.0 / frequency_hz)
    count = len(record.analog)
    if not starts.size or not count:
        nothing = np.zeros(count, dtype=np.bool_)
        return Survey(np.empty(0), np.empty((count, 0), dtype=np.complex128), nothing, nothing)
    samples = np.searchsorted(record.time_s, starts[:, None] + np.arange(POINTS) * (span_s / POINTS) - 1e-9)
    np.minimum(samples, record.samples - 1, out=samples)
    values = np.zeros((count, *samples.shape))
    steps = np.zeros(count)
    for row, channel in enumerate(record.analog):
        unit = read_unit(channel.unit)
        if not unit.foreign:
            np.multiply(channel.values_in(samples), unit.factor, out=values[row])
            steps[row] = abs(channel.multiplier) * unit.factor if channel.raw.dtype.kind in "iu" else 0.0
    gaps = ~np.isfinite(values)
    if gaps.any():
        values[gaps] = 0.0
        kept = gaps.mean(axis=(0, 2)) < 0.25  # a gap in the recording is not a current that stopped
        if kept.any():
            values, samples, starts = values[:, kept], samples[kept], starts[kept]
    weights = _fit_weights(2 * np.pi * frequency_hz * record.time_s[samples])
    phasors = np.einsum("cwp,wp->cw", values, weights.real) + 1j * np.einsum("cwp,wp->cw", values, weights.imag)
    power = phasors.real**2 + phasors.imag**2
    fundamental = power.sum(axis=1)
    steady = ((values @ np.full(POINTS, 1 / POINTS)) ** 2).sum(axis=1)
    varying = np.einsum("cwp,cwp->c", values, values) / POINTS - steady
    trend = steady > 10 * fundamental
    live = (fundamental > LIVE_SHARE * varying) & (power.max(axis=1) > (LIVE_STEPS * steps) ** 2) & ~trend
    return Survey(starts + span_s / 2, phasors, live, trend)


def _fit_weights(angles: FloatArray) -> ComplexArray:
    """Least squares for a sinusoid and a constant, in closed form, so the samples need not be evenly spaced."""
    turn = np.exp(-1j * angles)
    turn -= turn.sum(axis=1, keepdims=True) / POINTS
    own = (turn.real**2 + turn.imag**2).sum(axis=1, keepdims=True)
    image = (turn * turn).sum(axis=1, keepdims=True)
    weights: ComplexArray = (own * turn - image * turn.conj()) * (
        np.sqrt(2) / np.maximum(own**2 - np.abs(image) ** 2, 1e-3)
    )
    return weights


def _windows(record: Record, cycle_s: float) -> tuple[FloatArray, float]:
    """The start of each window, and their length."""
    spans = [
        (float(record.time_s[segment.start]), float(record.time_s[segment.stop - 1]))
        for segment in record.segments
        if segment.waveform and segment.stop > segment.start and segment.rate_hz * cycle_s >= MIN_SAMPLES_PER_CYCLE
    ]
    longest_s = max((end - start for start, end in spans), default=0.0)
    if longest_s < cycle_s / 2:
        return np.empty(0), cycle_s
    span_s = min(cycle_s, longest_s)
    starts = np.concatenate([start + span_s * np.arange((end - start) // span_s) for start, end in spans])
    if starts.size > MAX_WINDOWS:
        near = max(int(np.searchsorted(starts, record.trigger_s or 0.0)) - BEFORE_TRIGGER, 0)
        kept = np.zeros(starts.size, dtype=np.bool_)
        kept[near : near + MAX_WINDOWS // 2] = True
        kept[np.linspace(0, starts.size - 1, MAX_WINDOWS // 2).astype(np.intp)] = True
        changes = record.time_s[[channel.edges[0] for channel in record.status if channel.edges.size]]
        firsts = sorted(set(np.searchsorted(starts, changes).tolist()))[:MAX_CHANGES]
        around = np.array(firsts, dtype=np.intp)[:, None] + AROUND_CHANGE
        kept[np.clip(around, 0, starts.size - 1)] = True
        starts = starts[kept]
    return starts, span_s

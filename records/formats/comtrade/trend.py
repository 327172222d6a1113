"""Tell stretches of waveform from stretches of RMS values, phasors or trends."""

from dataclasses import replace

import numpy as np

from records.formats.comtrade.log import Log
from records.record import AnalogChannel, Segment

_LOWEST_FREQUENCY_HZ = 16.7
_HIGHEST_FREQUENCY_HZ = 60.0
_FEWEST_SAMPLES_A_CYCLE = 2.5  # at two or fewer a sine cannot be told from its aliases
_SURE_SAMPLES_A_CYCLE = 7.5  # recorders store RMS values a few times a cycle at most
_SAMPLES_JUDGED = 4096
_SWING_SHARE = 0.25  # of the mean: load changes an RMS value less than this from one half cycle to the next
_NOISE_SHARE = 0.002  # of a channel's range; an idle input flickers by a few counts


def mark_trends(
    segments: list[Segment], analog: tuple[AnalogChannel, ...], frequency_hz: float | None, log: Log
) -> tuple[Segment, ...]:
    marked = tuple(
        segment if _is_waveform(segment, analog, frequency_hz) else replace(segment, waveform=False)
        for segment in segments
    )
    slow = sorted({f"{segment.rate_hz:.4g}" for segment in marked if not segment.waveform}, key=float)
    if slow and analog:
        part = "The samples" if not any(segment.waveform for segment in marked) else "The slow segments"
        log.warn(f"{part} at {', '.join(slow[:3])} Hz hold RMS or trend values, not waveforms.")
    return marked


def _is_waveform(segment: Segment, analog: tuple[AnalogChannel, ...], frequency_hz: float | None) -> bool:
    if segment.rate_hz >= _SURE_SAMPLES_A_CYCLE * (frequency_hz or _HIGHEST_FREQUENCY_HZ):
        return True
    if segment.rate_hz < _FEWEST_SAMPLES_A_CYCLE * (frequency_hz or _LOWEST_FREQUENCY_HZ):
        return False
    samples = slice(segment.start, min(segment.stop, segment.start + _SAMPLES_JUDGED))
    return any(_alternates(channel, samples, segment.rate_hz, frequency_hz) for channel in analog)


def _alternates(channel: AnalogChannel, samples: slice, rate_hz: float, frequency_hz: float | None) -> bool:
    """Whether the channel crosses its mean about twice a cycle, widely, as no RMS value or angle does."""
    values = channel.values_in(samples)
    values = values[np.isfinite(values)]
    if values.size < 4:
        return False
    mean, spread = values.mean(), values.std()
    span = channel.raw_limits[1] - channel.raw_limits[0] if channel.raw_limits else 0.0
    noise = _NOISE_SHARE * min(span, 1 << 16) * abs(channel.multiplier) if channel.raw.dtype.kind != "f" else 0.0
    if spread <= max(_SWING_SHARE * abs(mean), noise):
        return False
    crossings_hz = np.count_nonzero(np.diff(values > mean)) / 2 * rate_hz / (values.size - 1)
    low_hz, high_hz = (frequency_hz, frequency_hz) if frequency_hz else (_LOWEST_FREQUENCY_HZ, _HIGHEST_FREQUENCY_HZ)
    return bool(0.6 * low_hz <= crossings_hz <= 1.3 * high_hz)

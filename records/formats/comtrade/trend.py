"""Tell stretches of waveform from stretches of RMS values, phasors or trends."""

from dataclasses import replace

import numpy as np

from records.arrays import FloatArray
from records.formats.comtrade.log import Log
from records.record import AnalogChannel, Segment

_LOWEST_FREQUENCY_HZ = 16.7
_HIGHEST_FREQUENCY_HZ = 60.0
_FEWEST_SAMPLES_A_CYCLE = 2.5  # at two or fewer a sine cannot be told from its aliases
_AMPLE_SAMPLES_A_CYCLE = 7.5  # at its fastest rate, a recorder stores RMS values a few times a cycle at most
_SAMPLES_JUDGED = 2048
_CHANNELS_JUDGED = 128
_SWING_SHARE = 0.25  # of the mean: an RMS value ripples less than this
_TONE_SHARE = 0.5  # of a channel's alternating energy; noise spreads its energy evenly
_TONE_WIDTH = 0.15  # either side of the strongest frequency, as a fault modulates it
_NOISE_SHARE = 0.002  # of a channel's range; an idle input flickers by a few counts


def mark_trends(
    segments: list[Segment], analog: tuple[AnalogChannel, ...], frequency_hz: float | None, log: Log
) -> tuple[Segment, ...]:
    fastest = max(segments, key=lambda segment: segment.rate_hz)
    marked = tuple(
        replace(segment, waveform=_is_waveform(segment, fastest, analog, frequency_hz)) for segment in segments
    )
    slow = sorted({f"{segment.rate_hz:.4g}" for segment in marked if not segment.waveform}, key=float)
    if slow and analog:
        part = "The samples" if not any(segment.waveform for segment in marked) else "The slow segments"
        log.warn(f"{part} at {', '.join(slow[:3])} Hz hold RMS or trend values, not waveforms.")
    return marked


def _is_waveform(
    segment: Segment, fastest: Segment, analog: tuple[AnalogChannel, ...], frequency_hz: float | None
) -> bool:
    if segment.rate_hz < _FEWEST_SAMPLES_A_CYCLE * (frequency_hz or _LOWEST_FREQUENCY_HZ):
        return False
    ample = segment.rate_hz >= _AMPLE_SAMPLES_A_CYCLE * (frequency_hz or _HIGHEST_FREQUENCY_HZ)
    if ample and segment.rate_hz > fastest.rate_hz / 2:
        return True
    judged = analog[:_CHANNELS_JUDGED]
    if any(_alternates(channel, segment, frequency_hz) for channel in judged):
        return True
    if not ample:
        return False
    # Nothing alternates: a dead line, unless the waves of the fast segment have turned into positive levels.
    levels = [
        _values(c, segment).mean() / _values(c, fastest).std() for c in judged if _alternates(c, fastest, frequency_hz)
    ]
    return not (levels and max(levels) > _SWING_SHARE and min(levels) > -_NOISE_SHARE)


def _values(channel: AnalogChannel, segment: Segment) -> FloatArray:
    return np.nan_to_num(channel.values_in(slice(segment.start, min(segment.stop, segment.start + _SAMPLES_JUDGED))))


def _alternates(channel: AnalogChannel, segment: Segment, frequency_hz: float | None) -> bool:
    """Whether the channel swings widely at about a power frequency, as no RMS value or angle does."""
    values = _values(channel, segment)
    mean = values.mean()
    span = channel.raw_limits[1] - channel.raw_limits[0] if channel.raw_limits and channel.raw.dtype.kind != "f" else 0
    if values.std() <= max(_SWING_SHARE * abs(mean), _NOISE_SHARE * min(span, 1 << 16) * abs(channel.multiplier)):
        return False
    energy = np.abs(np.fft.rfft(values - mean)) ** 2
    peak = int(energy.argmax())
    width = 1 + int(_TONE_WIDTH * peak)
    if energy[max(peak - width, 0) : peak + width + 1].sum() < _TONE_SHARE * energy.sum():
        return False
    # A CFG that says 50 Hz for a railway's 16.7 Hz is common enough not to be believed here.
    highest_hz = max(frequency_hz or 0, _HIGHEST_FREQUENCY_HZ)
    return peak > 1 and 0.75 * _LOWEST_FREQUENCY_HZ <= peak * segment.rate_hz / values.size <= 1.25 * highest_hz

"""Records as recorders really spoil them."""

from dataclasses import replace

import numpy as np

from records.record import Segment


def with_values(record, change):
    """`change(channel, values)` gives each analog channel's new values."""
    analog = tuple(
        replace(c, raw=change(c, c.values), multiplier=1.0, offset=0.0, gap_marker=None, raw_limits=None)
        for c in record.analog
    )
    return replace(record, analog=analog)


def sampled(record, samples):
    """Only the samples of a slice, with time counted from the first of them."""
    kept = np.arange(record.samples)[samples]
    time_s = record.time_s[kept] - record.time_s[kept[0]]
    status = tuple(
        replace(c, samples=kept.size, initial=bool(v[0]), edges=np.flatnonzero(np.diff(v)) + 1)
        for c, v in ((c, c.values[kept]) for c in record.status)
    )
    segments = (Segment(0, kept.size, (kept.size - 1) / time_s[-1]),)
    return replace(with_values(record, lambda _, values: values[kept]), time_s=time_s, status=status, segments=segments)


def between(record, start_s, end_s):
    return sampled(record, slice(*np.searchsorted(record.time_s, [start_s, end_s])))


def with_gap(record, start_s, end_s, indexes=None):
    gap = (record.time_s >= start_s) & (record.time_s < end_s)
    return with_values(record, lambda c, v: np.where(gap & (indexes is None or c.index in indexes), np.nan, v))


def flat(record, indexes):
    return with_values(record, lambda c, v: v * (c.index not in indexes))


def clipped(record, indexes, share):
    level = share * max(np.abs(record.analog[index - 1].values).max() for index in indexes)
    return with_values(record, lambda c, v: np.clip(v, -level, level) if c.index in indexes else v)


def noisy(record, share, seed):
    """White noise, as a share of each channel's greatest value in its first cycles."""
    rng = np.random.default_rng(seed)
    return with_values(record, lambda _, v: v + rng.normal(0, share * np.abs(v[:100]).max(), v.size))


def without(record, indexes):
    kept = [channel for channel in record.analog if channel.index not in indexes]
    return replace(record, analog=tuple(replace(channel, index=n) for n, channel in enumerate(kept, 1)))

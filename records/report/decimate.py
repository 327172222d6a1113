"""Fewer points for a plot, with every peak kept."""

import numpy as np

from records.arrays import FloatArray, IntArray


def bucket_starts(x: FloatArray, buckets: int) -> IntArray:
    """The first sample of each occupied bucket. Buckets are equal in x, so a change of sampling rate does no harm."""
    return np.unique(np.searchsorted(x, np.linspace(x[0], x[-1], buckets, endpoint=False)))


def envelope(x: FloatArray, y: FloatArray, buckets: int) -> tuple[FloatArray, FloatArray]:
    """Each bucket's least and greatest value, in the order of the signal's trend, at the bucket's first and last x.

    `x` must rise. The x returned does not depend on `y`, so several signals can share it. An all-NaN bucket stays NaN.
    """
    if x.size <= 2 * buckets:
        return x, y
    first = bucket_starts(x, buckets)
    last = np.append(first[1:], x.size) - 1
    low, high = np.fmin.reduceat(y, first), np.fmax.reduceat(y, first)
    falling = y[last] < y[first]
    values = np.column_stack([np.where(falling, high, low), np.where(falling, low, high)])
    kept = np.column_stack([np.ones(first.size, dtype=np.bool_), last > first])
    return np.column_stack([x[first], x[last]])[kept], values[kept]

"""Array types, and the few array idioms that several steps share."""

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
ComplexArray = NDArray[np.complex128]
BoolArray = NDArray[np.bool_]
IntArray = NDArray[np.intp]


def runs(mask: BoolArray, min_length: int = 1, bridge: int = 0) -> list[tuple[int, int]]:
    """The (start, stop) of each stretch of True, joined across breaks of at most `bridge` samples."""
    padded = np.zeros(mask.size + 2, dtype=np.bool_)
    padded[1:-1] = mask
    edges = np.flatnonzero(padded[1:] != padded[:-1])
    starts, stops = edges[::2], edges[1::2]
    if bridge and starts.size > 1:
        apart = np.flatnonzero(starts[1:] - stops[:-1] > bridge)
        starts, stops = starts[np.append(0, apart + 1)], stops[np.append(apart, -1)]
    kept = stops - starts >= min_length
    return list(zip(starts[kept].tolist(), stops[kept].tolist(), strict=True))

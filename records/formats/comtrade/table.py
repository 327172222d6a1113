"""The DAT's columns, whichever way they were stored."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from records.arrays import IntArray


@dataclass(frozen=True, eq=False)
class Table:
    file_type: str
    numbers: NDArray[Any] | None  # each sample's own number
    stamps: NDArray[Any] | None
    analog: NDArray[Any]  # samples by channels, as stored
    status_rows: IntArray  # sample 0, and each sample at which a status channel may have changed
    status_words: NDArray[np.uint8]  # the states at those samples, eight channels a byte, lowest bit first

    @property
    def samples(self) -> int:
        return len(self.analog)


def changed_rows(matrix: NDArray[Any]) -> IntArray:
    """Row 0, and each row that differs from the one above."""
    changed = np.zeros(len(matrix), dtype=np.bool_)
    changed[:1] = True
    if matrix.shape[1]:
        width = matrix.shape[1] * matrix.itemsize
        rows = matrix.view(f"u{width}" if width in (1, 2, 4, 8) else f"S{width}")[:, 0]  # each row as one value
        changed[1:] = rows[1:] != rows[:-1]
    return np.flatnonzero(changed)

"""Symmetrical components."""

import numpy as np

from records.arrays import ComplexArray
from records.settings.base import Rotation

A = np.exp(2j * np.pi / 3)
_TO_SEQUENCE = {
    "ABC": np.array([[1, 1, 1], [1, A, A * A], [1, A * A, A]]) / 3,
    "ACB": np.array([[1, 1, 1], [1, A * A, A], [1, A, A * A]]) / 3,
}


def sequence(phases: ComplexArray, rotation: Rotation = "ABC") -> ComplexArray:
    """Rows A, B, C to rows zero, positive, negative, referred to phase A. Positive turns as `rotation` does."""
    components: ComplexArray = _TO_SEQUENCE[rotation] @ phases
    return components

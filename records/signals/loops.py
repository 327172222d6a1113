"""The six measuring loops."""

import numpy as np

from records.arrays import ComplexArray

LOOPS = ("AG", "BG", "CG", "AB", "BC", "CA")
LOOP_SCALE = np.array([1.0, 1.0, 1.0, 3**0.5, 3**0.5, 3**0.5])  # each loop's voltage, per unit of a phase's
_NEXT = np.array([1, 2, 0])


def residual_factor(z1_ohm: complex, z0_ohm: complex) -> complex:
    """k0 = (Z0 − Z1) / 3Z1."""
    return (z0_ohm - z1_ohm) / (3 * z1_ohm)


def loop_voltages(v: ComplexArray) -> ComplexArray:
    """Rows A, B, C to rows in the order of LOOPS."""
    return np.concatenate([v, v - v.take(_NEXT, axis=0)])


def loop_currents(i: ComplexArray, k0: complex, mutual_a: ComplexArray | complex = 0j) -> ComplexArray:
    """Rows in the order of LOOPS. `mutual_a` is km·3I0 of a parallel line."""
    return np.concatenate([i + (k0 * i.sum(axis=0) + mutual_a), i - i.take(_NEXT, axis=0)])


def faulted_loops(fault_type: str) -> tuple[str, ...]:
    """The loops that measure a fault's true distance."""
    if fault_type == "ABC":
        return LOOPS[3:]
    return (fault_type[:2],)


def faulted_rows(fault_type: str) -> list[int]:
    """Those loops' places in LOOPS."""
    return [LOOPS.index(loop) for loop in faulted_loops(fault_type)]

"""The local current that stands in for the unmeasured current in the fault."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from records.arrays import ComplexArray
from records.events.location.terminal import Terminal, loop_weights
from records.events.model import Fault
from records.settings.base import Rotation
from records.signals.sequence import sequence

SOURCE_DEG = (45.0, 100.0)  # machines, transformers and lines; outside it a converter or a load sets the current
WEAK_SHARE = 0.25  # a sequence current this far under its partner is being held down by a converter


@dataclass(frozen=True, eq=False)
class Polarising:
    """`current` is the local share of the loop's fault current, and `voltage` is what it drops in the source."""

    method: str
    current: ComplexArray
    voltage: ComplexArray | None  # None: the current carries load, so it says nothing of the source
    zero_sequence: bool = False

    @property
    def source_ohm(self) -> complex | None:
        if self.voltage is None or self.current[0] == 0:
            return None
        return complex(-self.voltage[0] / self.current[0])

    @property
    def inductive(self) -> bool:
        """Whether the network behind the relay is the passive, inductive one that the method assumes."""
        source = self.source_ohm
        return source is not None and SOURCE_DEG[0] <= math.degrees(cmath.phase(source)) <= SOURCE_DEG[1]


def choose_polarising(end: Terminal, fault: Fault, rotation: Rotation) -> Polarising:
    """Negative sequence where there is one: it carries no load and its network is the most uniform."""
    weights = loop_weights(fault)
    if fault.type in ("AG", "BG", "CG"):
        return _to_earth(end, int(weights.argmax()), rotation)
    if end.before_v is not None and end.before_i is not None and not (fault.during_swing or fault.onto_fault):
        change = Polarising("takagi", weights @ (end.i - end.before_i), weights @ (end.v - end.before_v))
        if len(fault.type) == 3 or not change.inductive:
            return change
    if fault.type == "ABC" or fault.onto_fault:
        return Polarising("reactance", weights @ end.i, None)
    return _between_phases(end, fault, rotation)


def _to_earth(end: Terminal, phase: int, rotation: Rotation) -> Polarising:
    v0, _, v2 = 3 * sequence(np.roll(end.v, -phase, axis=0), rotation)
    i0, _, i2 = 3 * sequence(np.roll(end.i, -phase, axis=0), rotation)
    negative = Polarising("takagi_negative_sequence", i2, v2)
    zero = Polarising("takagi_zero_sequence", i0, v0, zero_sequence=True)
    if abs(i2[0]) < WEAK_SHARE * abs(i0[0]) or (zero.inductive and not negative.inductive):
        return zero
    return negative


def _between_phases(end: Terminal, fault: Fault, rotation: Rotation) -> Polarising:
    """The sound phase puts nothing into the fault, so there I1 = −I2 − I0."""
    weights = loop_weights(fault)
    sound = int(np.abs(weights).argmin())
    _, _, v2 = sequence(np.roll(end.v, -sound, axis=0), rotation)
    i0, _, i2 = sequence(np.roll(end.i, -sound, axis=0), rotation)
    turn = math.sqrt(3) * (1j if rotation == "ABC" else -1j)
    if fault.type.endswith("G"):
        return Polarising("takagi_negative_sequence", turn * (2 * i2 + i0), None)
    return Polarising("takagi_negative_sequence", turn * 2 * i2, turn * 2 * v2)

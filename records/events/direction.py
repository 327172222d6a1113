"""Whether a fault is in front of the relay or behind it, whatever the phase rotation."""

import numpy as np

from records.arrays import ComplexArray
from records.events.model import Direction, FaultType
from records.events.scene import Scene, State
from records.signals.loops import LOOPS, faulted_loops, loop_voltages
from records.signals.sequence import sequence

NETWORK_ANGLE_RAD = np.radians(75)
FAULT_CURRENT_LAG_RAD = np.radians(50)  # midway between a resistive fault and a solid one
CLEAR_COSINE = 0.35  # 20° inside the boundary
MEASURABLE_PU = 0.004
DEAD_LINE_PU = 0.5


def direction_of(
    scene: Scene, before: State, after: State, fault_type: FaultType, closed_dead: bool
) -> Direction | None:
    """A fault's own current flows into the passive network behind the relay: −ΔV/ΔI is inductive if it is forward.

    `closed_dead`: the VTs are on a line that was dead, so only the line can hold the fault.
    """
    change = after - before
    if not scene.m.voltages or scene.wiring.disagrees or change.current_a < 2 * scene.dead_a:
        return None
    if closed_dead:
        return "forward"
    v, i = sequence(change.v, scene.rotation), sequence(change.i, scene.rotation)
    v_pu = scene.per_unit(v)
    if v_pu[1:].max() < 0.2 * v_pu[0] and v_pu[0] > 25 * MEASURABLE_PU:
        return _unearthed(scene, complex(v[0]), complex(i[0]))
    power = -v * (i * np.exp(1j * NETWORK_ANGLE_RAD)).conj() * (v_pu > MEASURABLE_PU)
    # Negative sequence is free of load, swing and mutual coupling, so it goes first where it is strong.
    if fault_type != "ABC" and abs(i[2]) > 0.2 * np.abs(i).max() and (direction := _sign(power[2:])):
        return direction
    if direction := _sign(power if fault_type == "ABC" or abs(i[0]) < abs(i[1]) else power[:1]):
        return direction
    if v_pu.max() > 25 * MEASURABLE_PU:
        return None
    # A stiff bus hardly moves, and then the fault current lags the voltage that drove it.
    rows = [LOOPS.index(loop) for loop in faulted_loops(fault_type)]
    driving = loop_voltages(before.v)[rows] * np.exp(-1j * FAULT_CURRENT_LAG_RAD)
    return _sign(driving * loop_voltages(change.i)[rows].conj())


def _sign(power: ComplexArray) -> Direction | None:
    total = float(power.real.sum())
    if abs(total) <= CLEAR_COSINE * np.abs(power).sum():
        return None
    return "forward" if total > 0 else "reverse"


def _unearthed(scene: Scene, v0: complex, i0: complex) -> Direction | None:
    """A sound feeder draws its own charging current. The faulted one returns the others', or the neutral's loss."""
    if 3 * abs(i0) < scene.dead_a:
        return None
    admittance = i0 / v0 / abs(i0 / v0)
    if admittance.imag < -CLEAR_COSINE or admittance.real < -CLEAR_COSINE:
        return "forward"
    # With an arc-suppression coil the faulted feeder looks capacitive too.
    return "reverse" if scene.settings.system.earthing in ("isolated", "resistance") else None

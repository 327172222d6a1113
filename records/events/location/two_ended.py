"""The distance at which both ends' records give the same voltage. Needs no common clock, and no Z0."""

from dataclasses import dataclass

import numpy as np

from records.arrays import BoolArray, ComplexArray, FloatArray
from records.events.location.budget import Budget, charge_series_capacitor, charge_window
from records.events.location.ends import Pair, pair_ends
from records.events.location.impedances import apparent_ohm, loop_of, ohms, resistance_ohm, source_ohm
from records.events.location.line import Mode, modes
from records.events.location.terminal import loop_weights
from records.events.model import Fault, Location
from records.settings.base import Rotation
from records.settings.model import Settings
from records.signals.measurements import Measurements

SEARCH_PU = np.linspace(-0.25, 1.25, 151)
GAIN_ERROR = 0.01  # of each measured voltage and each drop along the line
FLOOR_SHARE = 0.0005  # of nominal voltage: noise, and the standing unbalance of an untransposed line
TURN_ERROR = 0.02  # radians that two records' frames may drift apart between the load and the fault
WORST_MISFIT = 6.0  # standard errors
OFF_LINE_PU = 0.05


@dataclass(frozen=True)
class _Meeting:
    per_unit: float
    error_pu: float
    drift_pu: float  # between the early and the late part of the windows
    misfit: float  # in standard errors
    turn: complex


def locate_two_ended(
    local: Measurements,
    local_fault: Fault,
    remote: Measurements,
    remote_fault: Fault | None,
    settings: Settings,
    rotation: Rotation,
    local_distorted: BoolArray,
    remote_distorted: BoolArray,
) -> Location | None:
    """From the local end. None without line data, and unless `compare_ends` finds the fault internal."""
    line = settings.line
    if line is None or line.z1.x <= 0:
        return None
    ends, pair = pair_ends(
        local, local_fault, remote, remote_fault, settings, rotation, local_distorted, remote_distorted
    )
    if pair is None or ends.kind != "internal":
        return None
    meeting = _meet(pair, FLOOR_SHARE * local.nominal_v)
    d, near = meeting.per_unit, pair.local.terminal
    budget = Budget()
    budget.add(meeting.error_pu * max(1.0, meeting.misfit))
    budget.add(meeting.drift_pu)
    for end in (pair.local, pair.remote):
        charge_window(budget, end.terminal, abs(d * (1 - d)))
    charge_series_capacitor(budget, line)
    if meeting.misfit > WORST_MISFIT or not -OFF_LINE_PU < d < 1 + OFF_LINE_PU:
        budget.doubt("The two ends agree on no point of the line: check the line data, the ratios and the records.")
    return Location(
        per_unit=round(d, 4),
        km=None if line.length_km is None else round(d * line.length_km, 2),
        interval_pu=budget.interval(d),
        method="two_ended",
        window_s=near.window_s,
        apparent_ohm=ohms(apparent_ohm(local, near, local_fault, line)),
        fault_resistance_ohm=_fault_resistance(pair, meeting, local_fault, modes(line, local.nominal_hz)[1]),
        source_ohm=ohms(source_ohm(near, local_fault, rotation)),
        two_ended=True,
        reliable=budget.reliable(d),
        notes=tuple(budget.notes),
    )


def _profiles(pair: Pair, d: FloatArray) -> tuple[ComplexArray, ComplexArray]:
    """The voltage along the line as each end sees it; axes are sequence, window and distance."""
    near, far = (
        pair.line.voltage_at(length, end.v[..., None], pair.line.drop(end.i, end.slope)[..., None])
        for end, length in ((pair.local, d), (pair.remote, 1 - d))
    )
    return near, far


def _meet(pair: Pair, floor_v: float) -> _Meeting:
    """Least squares over the distance, with the unknown angle between the clocks solved for in closed form.

    Each sequence counts by its own accuracy, so the small negative sequence of a resistive fault is not swamped.
    """
    sizes = [np.abs(part[:, 0]) for end in (pair.local, pair.remote) for part in (end.v, pair.line.z_ohm * end.i / 2)]
    weights = 1 / (floor_v**2 + GAIN_ERROR**2 * np.sum(np.square(sizes), axis=0))[:, None, None]
    loaded = pair.turn()
    prior = 0j if loaded is None else loaded / TURN_ERROR**2

    def misfits(d: FloatArray) -> tuple[FloatArray, ComplexArray]:
        near, far = _profiles(pair, d)
        agreement = (weights * near * far.conj()).sum(axis=0) + prior
        power = (weights * (np.abs(near) ** 2 + np.abs(far) ** 2)).sum(axis=0) + 2 * abs(prior)
        return power - 2 * np.abs(agreement), agreement

    squares, _ = misfits(SEARCH_PU)
    at = np.clip(squares.argmin(axis=1), 1, SEARCH_PU.size - 2)
    low, middle, high = (squares[np.arange(at.size), at + shift] for shift in (-1, 0, 1))
    step = SEARCH_PU[1] - SEARCH_PU[0]
    bend = np.maximum(low - 2 * middle + high, 2 * step**2)  # no flatter than an error of the whole line
    d = SEARCH_PU[at] + step * np.clip((low - high) / (2 * bend), -1, 1)
    least, agreement = misfits(d[:1])
    return _Meeting(
        per_unit=float(d[0]),
        error_pu=float(step * np.sqrt(2 / bend[0])),
        drift_pu=float(abs(d[2] - d[1])),
        misfit=float(np.sqrt(max(least[0, 0], 0.0))),
        turn=complex(np.exp(1j * np.angle(agreement[0, 0]))),
    )


def _fault_resistance(pair: Pair, meeting: _Meeting, fault: Fault, earth: Mode) -> float | None:
    """The voltage at the fault over the two ends' currents together."""
    near, far, d = pair.local.terminal, pair.remote.terminal, meeting.per_unit
    voltage = loop_of(near, fault, pair.line, earth).voltage_at(d)
    weights = loop_weights(fault)
    # An earth fault's current is 3/2 of its part without zero sequence, which needs no B0.
    aerial = weights - weights.mean()
    scale = 1.5 if weights.sum() else 1.0
    here = pair.line.current_at(d, aerial @ near.v[:, 0], aerial @ near.i[:, 0])
    there = pair.line.current_at(1 - d, aerial @ far.v[:, 0], aerial @ far.i[:, 0])
    current = scale * (here + meeting.turn * there)
    return resistance_ohm(float((voltage / current).real), fault) if current else None

"""The circuit through time. Between switchings it is linear, so the solution is an exact sum of exponentials."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from records.arrays import ComplexArray, FloatArray
from records.studies.network.circuit import Branch, Circuit, Topology

_ZERO_SEARCH_PER_CYCLE = 128  # brackets every current zero; interpolation then finds it to about a microsecond
_NO_CURRENT_A = 1e-6
_BLOCK = 8192  # samples evaluated at once, which bounds memory


@dataclass(frozen=True, eq=False)
class Drive:
    """From `start_s` on, the branch emfs Re(emf·exp(s·(t − start_s))), in peak volts."""

    emf: ComplexArray
    s: complex
    start_s: float = 0.0


@dataclass(frozen=True)
class Switching:
    """A branch closes at once. It opens as a breaker does, at the next zero of its current."""

    time_s: float
    branch: Branch
    closes: bool


@dataclass(frozen=True, eq=False)
class Stage:
    """Each quantity is Re(Σ column·exp(exponent·(t − start_s)))."""

    start_s: float
    opened: frozenset[Branch]
    exponents: ComplexArray
    currents: ComplexArray
    voltages: ComplexArray
    charges: ComplexArray  # the capacitors' voltages

    def at(self, amplitudes: ComplexArray, time_s: FloatArray | float) -> FloatArray:
        return np.real(amplitudes @ np.exp(np.multiply.outer(self.exponents, time_s - self.start_s)))


def _forced(topology: Topology, drives: Sequence[Drive], time_s: float) -> Stage:
    circuit = topology.circuit
    live = [drive for drive in drives if drive.start_s <= time_s]
    exponents = np.array([drive.s for drive in live])
    answers = [topology.respond(d.emf * np.exp(d.s * (time_s - d.start_s)), d.s) for d in live]
    currents, voltages = (np.column_stack(part) for part in zip(*answers, strict=True))
    charges = circuit.elastance[circuit.capacitors] @ currents / exponents
    return Stage(time_s, topology.opened, exponents, currents, voltages, charges)


def _continued(topology: Topology, forced: Stage, before: Stage) -> Stage:
    """Adds the natural response that keeps every loop's flux and every capacitor's charge unbroken."""
    circuit, now = topology.circuit, forced.start_s
    exponents, currents, charges = topology.modes()
    flux = topology.loops.T @ circuit.inductance
    jump = np.concatenate(
        [
            flux @ (before.at(before.currents, now) - forced.at(forced.currents, now)),
            before.at(before.charges, now) - forced.at(forced.charges, now),
        ]
    )
    weights = np.linalg.solve(np.vstack([flux @ currents, charges]), jump)
    currents, charges = currents * weights, charges * weights
    drops = circuit.resistance @ currents + circuit.inductance @ currents * exponents
    drops[circuit.capacitors] += charges
    return Stage(
        now,
        topology.opened,
        np.concatenate([forced.exponents, exponents]),
        np.hstack([forced.currents, currents]),
        np.hstack([forced.voltages, topology.node_voltages(drops)]),
        np.hstack([forced.charges, charges]),
    )


def _first_zero(circuit: Circuit, stage: Stage, arcing: Sequence[Branch], end_s: float) -> tuple[float, Branch] | None:
    amplitudes = stage.currents[[circuit.branches.index(branch) for branch in arcing]]
    cycle_s = 2 * np.pi / circuit.omega
    for start_s in np.arange(stage.start_s, end_s, cycle_s) if arcing else ():
        time_s = np.linspace(start_s, min(start_s + cycle_s, end_s), _ZERO_SEARCH_PER_CYCLE + 1)
        found = []
        for branch, amperes in zip(arcing, stage.at(amplitudes, time_s), strict=True):
            if abs(amperes[0]) < _NO_CURRENT_A:
                return float(start_s), branch
            for n in np.flatnonzero(amperes[:-1] * amperes[1:] <= 0)[:1]:
                share = amperes[n] / (amperes[n] - amperes[n + 1])
                found.append((float(time_s[n] + share * (time_s[n + 1] - time_s[n])), branch))
        if found:
            return min(found)
    return None


def solve(
    circuit: Circuit,
    opened: Iterable[Branch],
    drives: Sequence[Drive],
    switchings: Sequence[Switching],
    end_s: float,
    natural: bool = True,
) -> list[Stage]:
    """Starts in the steady state. Without the `natural` response, currents jump and so carry no DC offset."""
    stages = [_forced(Topology(circuit, frozenset(opened)), drives, 0.0)]

    def change(time_s: float, now_open: frozenset[Branch]) -> None:
        topology = Topology(circuit, now_open)
        forced = _forced(topology, drives, time_s)
        stages.append(_continued(topology, forced, stages[-1]) if natural else forced)

    arcing: list[Branch] = []
    moments = {item.time_s for item in switchings} | {drive.start_s for drive in drives}
    for time_s in [*sorted(moment for moment in moments if 0 < moment < end_s), end_s]:
        while zero := _first_zero(circuit, stages[-1], arcing, time_s):
            arcing.remove(zero[1])
            change(zero[0], stages[-1].opened | {zero[1]})
        due = [item for item in switchings if item.time_s == time_s]
        closing = {item.branch for item in due if item.closes}
        arcing = sorted({*arcing, *(item.branch for item in due)} - closing)
        change(time_s, stages[-1].opened - closing)
    return stages


def sample(
    stages: Sequence[Stage], branch_rows: list[int], node_rows: list[int], time_s: FloatArray, rate_hz: float
) -> FloatArray:
    """These currents, then these voltages. Ringing above half the rate is left out, as a recorder's filter would."""
    values = np.zeros((len(branch_rows) + len(node_rows), time_s.size))
    edges = [*np.searchsorted(time_s, [stage.start_s for stage in stages]), time_s.size]
    for stage, first, last in zip(stages, edges, edges[1:], strict=False):
        passed = np.abs(stage.exponents.imag) < np.pi * rate_hz
        amplitudes = np.vstack([stage.currents[branch_rows], stage.voltages[node_rows]]) * passed
        for start in range(first, last, _BLOCK):
            block = slice(start, min(start + _BLOCK, last))
            values[:, block] = stage.at(amplitudes, time_s[block])
    return values

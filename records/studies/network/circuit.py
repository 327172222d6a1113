"""A circuit of coupled branches, and its loop equations for one position of the switches."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from records.arrays import ComplexArray, FloatArray

EARTH = "earth"
_RANK_TOLERANCE = 1e-9  # an incidence matrix holds only 0 and ±1, so its singular values are far from this or nil

Branch = tuple[str, str]  # (group, conductor)


@dataclass(frozen=True, eq=False)
class Group:
    """Conductors that are coupled with each other. Current is positive from `starts` to `ends`."""

    name: str
    conductors: Sequence[str]
    starts: Sequence[str]
    ends: Sequence[str]
    ohm: ComplexArray | None = None  # series R + jX at the system frequency; None is an ideal conductor
    siemens: FloatArray | None = None  # the susceptance of a group of capacitors


class Circuit:
    def __init__(self, groups: Iterable[Group], frequency_hz: float) -> None:
        groups = list(groups)
        self.omega = 2 * np.pi * frequency_hz
        self.branches: list[Branch] = [(group.name, name) for group in groups for name in group.conductors]
        self.nodes = sorted({node for group in groups for node in (*group.starts, *group.ends)} - {EARTH})
        size = len(self.branches)
        self.incidence = np.zeros((len(self.nodes), size))
        self.resistance, self.inductance, self.elastance = np.zeros((3, size, size))
        for group in groups:
            self._add(group)
        self.capacitors = np.flatnonzero(np.diag(self.elastance))

    def _add(self, group: Group) -> None:
        rows = self.rows(group.name, group.conductors)
        block = np.ix_(rows, rows)
        for row, start, end in zip(rows, group.starts, group.ends, strict=True):
            for node, sign in ((start, 1), (end, -1)):
                if node != EARTH:
                    self.incidence[self.nodes.index(node), row] = sign
        if group.ohm is not None:
            self.resistance[block] = group.ohm.real
            self.inductance[block] = group.ohm.imag / self.omega
        if group.siemens is not None:
            self.elastance[block] = np.linalg.inv(group.siemens / self.omega)

    def rows(self, group: str, conductors: Iterable[str] = "ABC") -> list[int]:
        return [self.branches.index((group, conductor)) for conductor in conductors]

    def node_rows(self, bus: str) -> list[int]:
        return [self.nodes.index(f"{bus}.{phase}") for phase in "ABC"]


@dataclass(frozen=True, eq=False)
class Topology:
    """The circuit with some branches open."""

    circuit: Circuit
    opened: frozenset[Branch]

    @cached_property
    def _closed(self) -> list[int]:
        return [row for row, branch in enumerate(self.circuit.branches) if branch not in self.opened]

    @cached_property
    def loops(self) -> FloatArray:
        """Columns are independent loops: any mix of them obeys Kirchhoff's current law."""
        _, singular, basis = np.linalg.svd(self.circuit.incidence[:, self._closed])
        cycles = basis[int((singular > _RANK_TOLERANCE).sum()) :]
        loops = np.zeros((len(self.circuit.branches), len(cycles)))
        loops[self._closed] = cycles.T
        return loops

    @cached_property
    def _to_nodes(self) -> FloatArray:
        return np.asarray(np.linalg.pinv(self.circuit.incidence[:, self._closed].T, rcond=_RANK_TOLERANCE))

    def node_voltages(self, drops: ComplexArray) -> ComplexArray:
        """From the voltage across each branch."""
        return self._to_nodes @ drops[self._closed]

    def respond(self, emf: ComplexArray, s: complex) -> tuple[ComplexArray, ComplexArray]:
        """Branch currents and node voltages driven by branch emfs that vary as exp(s·t)."""
        circuit, loops = self.circuit, self.loops
        ohm = circuit.resistance + s * circuit.inductance + circuit.elastance / s
        currents = loops @ np.linalg.solve(loops.T @ ohm @ loops, loops.T @ emf)
        return currents, self.node_voltages(ohm @ currents - emf)

    def modes(self) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
        """The natural responses, one a column: exponents, branch currents and the capacitors' voltages."""
        circuit, loops = self.circuit, self.loops
        held = circuit.capacitors
        forces = np.hstack([loops.T @ circuit.resistance @ loops, loops[held].T])
        charging = np.hstack([circuit.elastance[held] @ loops, np.zeros((held.size, held.size))])
        exponents, shapes = np.linalg.eig(np.vstack([-np.linalg.solve(self.loop_inductance, forces), charging]))
        shapes = shapes.astype(np.complex128)
        return exponents.astype(np.complex128), loops @ shapes[: loops.shape[1]], shapes[loops.shape[1] :]

    @cached_property
    def loop_inductance(self) -> FloatArray:
        return self.loops.T @ self.circuit.inductance @ self.loops

"""What each measuring loop makes of one set of phasors."""

from typing import Annotated

import numpy as np

from records.arrays import ComplexArray
from records.elements.loops import separately_compensated
from records.result import Result
from records.signals.loops import LOOPS, loop_currents, loop_voltages, residual_factor
from records.studies.definition import Inputs, study
from records.studies.quantities import SMALLEST, Complex, Inductive, Passive, Phasor, about


class LoopInputs(Inputs):
    va: Annotated[Complex, about("Va", "kV")]
    vb: Annotated[Complex, about("Vb", "kV")]
    vc: Annotated[Complex, about("Vc", "kV")]
    ia: Annotated[Complex, about("Ia", "A")]
    ib: Annotated[Complex, about("Ib", "A")]
    ic: Annotated[Complex, about("Ic", "A")]
    z1: Annotated[Inductive, about("Line Z1", "Ω")]
    z0: Annotated[Inductive, about("Line Z0", "Ω")]
    z0m: Annotated[Passive, about("Mutual Z0m", "Ω")] = 0
    parallel_a: Annotated[Complex, about("3I0 of the parallel line", "A")] = 0


class Loop(Result):
    """A loop that carries no current has no impedance."""

    loop: Annotated[str, about("Loop")]
    impedance: Annotated[Phasor | None, about("Impedance", "Ω")]
    separate: Annotated[Phasor | None, about("With KR and KX", "Ω")]
    minus_30: Annotated[Phasor | None, about("−30° connection", "Ω")]
    plus_30: Annotated[Phasor | None, about("+30° connection", "Ω")]


class Loops(Result):
    k0: Annotated[Phasor, about("k0")]
    km: Annotated[Phasor, about("km")]
    kr: Annotated[float | None, about("KR")]
    kx: Annotated[float, about("KX")]
    loops: Annotated[tuple[Loop, ...], about("Loops")]


def _where_measured(ohms: ComplexArray, amperes: ComplexArray) -> list[Phasor | None]:
    measured = np.isfinite(ohms) & (np.abs(amperes) > SMALLEST)
    return [Phasor.of(z) if ok else None for z, ok in zip(ohms, measured, strict=True)]


@study(
    "Measuring loops",
    {"va": "75.6@-4", "vb": "127@-120", "vc": "127@120", "ia": "2000@-70", "ib": "0", "ic": "0"}
    | {"z1": "4+40j", "z0": "18+124j"},
)
def loops(given: LoopInputs) -> Loops:
    """The compensation factors of a line, and the impedance that each loop and connection measures."""
    v, i = 1000 * np.array([given.va, given.vb, given.vc]), np.array([given.ia, given.ib, given.ic])
    k0, km = residual_factor(given.z1, given.z0), given.z0m / (3 * given.z1)
    kr = residual_factor(given.z1.real, given.z0.real).real if given.z1.real >= SMALLEST else None
    kx = residual_factor(given.z1.imag, given.z0.imag).real
    volts, amperes = loop_voltages(v), loop_currents(i, k0, km * given.parallel_a)
    none: list[Phasor | None] = [None] * 3
    with np.errstate(divide="ignore", invalid="ignore"):
        separate = separately_compensated(v, i + km * given.parallel_a, np.asarray(i.sum()), kr or 0, kx)
        columns = {
            "impedance": _where_measured(volts / amperes, amperes),
            "separate": (none if kr is None else _where_measured(separate, amperes[:3])) + none,
            "minus_30": none + _where_measured(volts[3:] / (-2 * np.roll(i, -1)), np.roll(i, -1)),
            "plus_30": none + _where_measured(volts[3:] / (2 * i), i),
        }
    rows = (Loop(loop=loop, **{key: column[n] for key, column in columns.items()}) for n, loop in enumerate(LOOPS))
    return Loops(k0=Phasor.of(k0), km=Phasor.of(km), kr=kr, kx=kx, loops=tuple(rows))

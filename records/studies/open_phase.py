"""Series faults: open conductors, poles that close unevenly, and a line charged through some of its poles."""

import math
from typing import Annotated

import numpy as np

from records.result import Result
from records.studies.definition import Inputs, study
from records.studies.quantities import TO_PHASES, Angle, Kilovolts, Positive, about, phase_volts


class SeriesReactances(Inputs):
    x1: Annotated[Positive, about("X1 in series, seen across the break", "Ω")]
    x2: Annotated[Positive | None, about("X2 in series", "Ω", "X1 if not given")] = None
    x0: Annotated[Positive, about("X0 in series", "Ω")]


class OpenPhaseInputs(SeriesReactances):
    load_a: Annotated[Positive, about("Load before the break", "A")]


class UnevenClosingInputs(SeriesReactances):
    kv: Kilovolts
    delta_deg: Annotated[Angle, about("Angle δ across the breaker", "°")]


class Unbalance(Result):
    i1_a: Annotated[float, about("I1", "A")]
    i2_a: Annotated[float, about("I2", "A")]
    i0_a: Annotated[float, about("I0", "A")]
    residual_a: Annotated[float, about("3I0", "A")]
    phase_a: Annotated[float, about("Current in a closed phase", "A")]
    break_kv: Annotated[float, about("Voltage across an open phase", "kV")]


class OpenPhases(Result):
    load_a: Annotated[float, about("Current with all phases closed", "A")]
    one_open: Annotated[Unbalance, about("One phase open")]
    two_open: Annotated[Unbalance, about("Two phases open")]


def _unbalance(reactances: tuple[float, float, float], volts: float, currents: tuple[float, float, float]) -> Unbalance:
    """Sequence order 0, 1, 2. A phase has either a current or a voltage across it, so the largest of each is it."""
    across = np.array([0, volts, 0]) - np.multiply(reactances, currents)
    i0, i1, i2 = map(abs, currents)
    return Unbalance(
        i1_a=i1,
        i2_a=i2,
        i0_a=i0,
        residual_a=3 * i0,
        phase_a=np.abs(TO_PHASES @ currents).max(),
        break_kv=np.abs(TO_PHASES @ across).max() / 1000,
    )


def _open_phases(given: SeriesReactances, volts: float) -> OpenPhases:
    x0, x1, x2 = reactances = given.x0, given.x1, given.x2 or given.x1
    one, two = volts / (x1 + x2 * x0 / (x2 + x0)), volts / (x1 + x2 + x0)
    return OpenPhases(
        load_a=volts / x1,
        one_open=_unbalance(reactances, volts, (-one * x2 / (x2 + x0), one, -one * x0 / (x2 + x0))),
        two_open=_unbalance(reactances, volts, (two, two, two)),
    )


@study("Open phases", {"x1": 100, "x0": 200, "load_a": 600})
def open_phase(given: OpenPhaseInputs) -> OpenPhases:
    """The sequence currents, and the voltage across the break, when one or two phases open under load."""
    return _open_phases(given, given.load_a * given.x1)


@study("Uneven closing", {"kv": 220, "delta_deg": 30, "x1": 100, "x0": 200})
def uneven_closing(given: UnevenClosingInputs) -> OpenPhases:
    """The sequence currents while a breaker between two live systems has closed only one or two of its poles."""
    return _open_phases(given, 2 * phase_volts(given.kv) * abs(math.sin(math.radians(given.delta_deg / 2))))


class ChargingInputs(Inputs):
    kv: Kilovolts
    length_km: Annotated[Positive, about("Line length", "km")]
    b1_us_km: Annotated[Positive, about("Positive-sequence susceptance b1", "µS/km")] = 2.7
    b0_us_km: Annotated[Positive, about("Zero-sequence susceptance b0", "µS/km")] = 1.9


class LineCharging(Result):
    one_pole_i0_a: Annotated[float, about("I0 through one pole", "A")]
    two_poles_i0_a: Annotated[float, about("I0 through two poles", "A")]
    charging_a: Annotated[float, about("Charging current through all three", "A")]


@study("Charging through some poles", {"kv": 220, "length_km": 100, "b1_us_km": 2.7, "b0_us_km": 1.9})
def line_charging(given: ChargingInputs) -> LineCharging:
    """The zero-sequence current when an open line is charged through one pole or through two."""
    b1, b0 = given.b1_us_km, given.b0_us_km
    charging_a = phase_volts(given.kv) * given.length_km * b1 * 1e-6
    return LineCharging(
        one_pole_i0_a=charging_a * b0 / (b1 + 2 * b0),
        two_poles_i0_a=charging_a * b0 / (2 * b1 + b0),
        charging_a=charging_a,
    )

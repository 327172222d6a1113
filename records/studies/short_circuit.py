"""Short circuits from the sequence impedances seen at the fault, and the values that go into them."""

from typing import Annotated, Literal

import numpy as np

from records.result import Result
from records.studies.definition import Inputs, require, study
from records.studies.quantities import (
    TO_PHASES,
    Bounds,
    Inductive,
    Kilovolts,
    NonNegative,
    Positive,
    about,
    phase_volts,
)

ARC_V_PER_M = 1050.0  # holds for the first 0.1 to 0.2 s
_ARC_LOWEST_A = 300.0  # a weaker arc's gradient is higher and not constant

_LINE_X0_OVER_X1 = (2.5, 3.5)
_MUTUAL_SHARE = {"one-tower": (0.45, 0.65), "one-corridor": (0.1, 0.5), "apart": (0.0, 0.0)}
_TRANSFORMER_X0_OVER_X1 = {"three-limb": (0.75, 0.8), "five-limb": (1.0, 1.0), "bank": (1.0, 1.0)}


class ShortCircuitInputs(Inputs):
    kv: Kilovolts
    z1: Annotated[Inductive, about("Z1 seen from the fault", "Ω", "such as 20j or 20@85")]
    z2: Annotated[Inductive | None, about("Z2 seen from the fault", "Ω", "Z1 if not given")] = None
    z0: Annotated[Inductive, about("Z0 seen from the fault", "Ω")]
    fault_ohm: Annotated[
        NonNegative, about("Fault resistance", "Ω", "to earth, between the two phases, or per phase for ABC")
    ] = 0


class FaultLevel(Result):
    fault: Annotated[str, about("Fault")]
    current_a: Annotated[float, about("Phase current", "A")]
    residual_a: Annotated[float, about("3I0", "A")]
    i1_a: Annotated[float, about("I1", "A")]
    i2_a: Annotated[float, about("I2", "A")]
    v1_kv: Annotated[float, about("V1", "kV")]
    v2_kv: Annotated[float, about("V2", "kV")]
    v0_kv: Annotated[float, about("V0", "kV")]
    healthy_pu: Annotated[float | None, about("Healthy phase", "pu")]


class ShortCircuit(Result):
    faults: Annotated[tuple[FaultLevel, ...], about("At the fault")]
    residual_ratio: Annotated[float, about("I0 for two phases to ground, over I0 for one")]


@study("Short-circuit currents", {"kv": 220, "z1": "20j", "z0": "40j"})
def short_circuit(given: ShortCircuitInputs) -> ShortCircuit:
    """The currents and voltages at a fault of each type, from the sequence impedances seen there."""
    emf, rf = phase_volts(given.kv), given.fault_ohm
    z1, z2, z0 = given.z1, given.z2 or given.z1, given.z0
    earth = z0 + 3 * rf
    between, single, double = emf / (z1 + z2 + rf), emf / (z1 + z2 + earth), emf / (z1 + z2 * earth / (z2 + earth))
    currents = {
        "ABC": (0j, emf / (z1 + rf), 0j),
        "BC": (0j, between, -between),
        "AG": (single, single, single),
        "BCG": (-double * z2 / (z2 + earth), double, -double * earth / (z2 + earth)),
    }
    levels = []
    for fault, (i0, i1, i2) in currents.items():
        volts = np.array([-i0 * z0, emf - i1 * z1, -i2 * z2])
        healthy = np.abs(TO_PHASES @ volts)[[phase not in fault for phase in "ABC"]]
        v0_kv, v1_kv, v2_kv = np.round(np.abs(volts) / 1000, 9)
        level = FaultLevel(
            fault=fault,
            current_a=np.abs(TO_PHASES @ np.array([i0, i1, i2])).max(),
            residual_a=3 * abs(i0),
            i1_a=abs(i1),
            i2_a=abs(i2),
            v1_kv=v1_kv,
            v2_kv=v2_kv,
            v0_kv=v0_kv,
            healthy_pu=healthy.max() / emf if healthy.size else None,
        )
        levels.append(level)
    return ShortCircuit(faults=tuple(levels), residual_ratio=abs(currents["BCG"][0] / single))


class ArcInputs(Inputs):
    length_m: Annotated[Positive, about("Arc length", "m")]
    current_a: Annotated[Positive, about("Arc current", "A", "300 or more")]


class Arc(Result):
    resistance_ohm: Annotated[float, about("Arc resistance", "Ω")]


@study("Arc resistance", {"length_m": 4, "current_a": 2000})
def arc_resistance(given: ArcInputs) -> Arc:
    """The resistance of an arc in its first 0.1 to 0.2 s."""
    require(given.current_a >= _ARC_LOWEST_A, "current_a", f"the formula holds only from {_ARC_LOWEST_A:g} A up")
    return Arc(resistance_ohm=ARC_V_PER_M * given.length_m / given.current_a)


class ZeroSequenceInputs(Inputs):
    kv: Kilovolts
    x1: Annotated[Positive, about("Line X1", "Ω")]
    x0: Annotated[Positive | None, about("Line X0", "Ω", "the usual range if not given")] = None
    x0m: Annotated[NonNegative | None, about("Mutual X0m", "Ω", "the usual range if not given")] = None
    route: Annotated[
        Literal["one-tower", "one-corridor", "apart"], about("The parallel line runs on", note="apart is over 500 m")
    ] = "one-tower"
    parallel_kv: Annotated[Positive | None, about("Voltage of the parallel line", "kV", "the same if not given")] = None
    base_mva: Annotated[Positive, about("Base power", "MVA")] = 100
    transformer_x1: Annotated[Positive | None, about("X1 of a Yn/d transformer", "Ω")] = None
    core: Annotated[Literal["three-limb", "five-limb", "bank"], about("Its core")] = "three-limb"


class ZeroSequence(Result):
    x0: Annotated[Bounds, about("Line X0", "Ω")]
    x0m: Annotated[Bounds, about("Mutual X0m", "Ω")]
    x0m_pu: Annotated[Bounds, about("Mutual X0m", "pu")]
    x0_both_in_service: Annotated[Bounds, about("X0 with an equal residual current alongside", "Ω")]
    x0_parallel_earthed: Annotated[Bounds, about("X0 with the parallel line earthed at both ends", "Ω")]
    transformer_x0: Annotated[Bounds | None, about("Transformer X0", "Ω")]


@study("Zero-sequence reactances", {"kv": 220, "x1": 40, "x0": 120, "x0m": 66})
def zero_sequence(given: ZeroSequenceInputs) -> ZeroSequence:
    """X0 of a line alone and beside a parallel one, their coupling per unit, and X0 of a transformer."""
    x0 = np.array([given.x0]) if given.x0 else given.x1 * np.array(_LINE_X0_OVER_X1)
    x0m = np.outer(_MUTUAL_SHARE[given.route], x0) if given.x0m is None else np.array([given.x0m])
    require(bool((x0m < x0).all()), "x0m", "it must be under the line's X0")
    parallel_kv = given.parallel_kv or given.kv
    transformer = np.array(_TRANSFORMER_X0_OVER_X1[given.core]) * (given.transformer_x1 or 0)
    return ZeroSequence(
        x0=Bounds.of(x0),
        x0m=Bounds.of(x0m),
        x0m_pu=Bounds.of(x0m * given.base_mva / (given.kv * parallel_kv)),
        x0_both_in_service=Bounds.of(x0 + x0m),
        x0_parallel_earthed=Bounds.of(x0 - x0m**2 / x0),
        transformer_x0=Bounds.of(transformer) if given.transformer_x1 else None,
    )

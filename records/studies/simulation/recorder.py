"""Solves a situation, and records it at both ends of the line."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from records.arrays import FloatArray
from records.record import AnalogChannel, Record, Segment, StatusChannel
from records.settings.model import Settings
from records.signals.measurements import PHASES
from records.studies.as_settings import checked_settings, ohms
from records.studies.definition import finite_arithmetic, require
from records.studies.network.circuit import Circuit
from records.studies.network.system import PARALLEL, branches, emfs
from records.studies.network.transient import Stage, sample, solve
from records.studies.quantities import degrees, phase_volts, polar
from records.studies.simulation.situations import Charging, Situation

MAX_SAMPLES = 1_000_000  # a 25 MB file
_MIN_PER_CYCLE = 4
_VT_SECONDARY_V = 100.0
_TRIP_RESET_S = 0.03  # a trip contact drops soon after the current has gone
_START = datetime(2000, 1, 1)  # fixed, so that the same command always writes the same file
# Name, reach in line lengths, offset and delay of a usual stepped distance scheme.
_ZONES = (("Z1", 0.8, 0.0, 0.0), ("Z2", 1.2, 0.0, 0.3), ("Z3", 2.0, 0.1, 1.2))


@dataclass(frozen=True, eq=False)
class Simulation:
    local: Record
    remote: Record
    settings: Settings  # of the local relay


def simulate(situation: Situation) -> Simulation:
    time_s = _sample_times(situation)
    with finite_arithmetic():
        circuit = situation.circuit()
        s = 1j * circuit.omega
        # The point on wave is counted on a sine, and the solution is made of cosines.
        turn = polar(math.sqrt(2), situation.inception_deg - 90) * np.exp(-s * situation.trigger_s)
        local, remote = emfs(situation, circuit)
        drives = situation.local_drives(local * turn, s) + situation.remote_drives(remote * turn, s)
        end_s = float(time_s[-1]) + 1 / situation.rate_hz
        stages = solve(circuit, situation.opened(), drives, situation.switchings(), end_s, situation.dc_offset)
        ends = [_record(situation, circuit, stages, time_s, end) for end in ("local", "remote")]
    return Simulation(ends[0], ends[1], _settings(situation))


def _sample_times(situation: Situation) -> FloatArray:
    rate_hz, lowest_hz = situation.rate_hz, _MIN_PER_CYCLE * situation.frequency_hz
    require(rate_hz >= lowest_hz, "rate_hz", f"it must be at least {lowest_hz:g}, or {_MIN_PER_CYCLE} samples a cycle")
    duration_s = situation.duration_s or situation.suitable_duration_s()
    samples = round(duration_s * rate_hz)
    require(samples <= MAX_SAMPLES, "duration_s", f"at this rate it may be at most {MAX_SAMPLES / rate_hz:g} s")
    last_s = situation.trip_s or situation.trigger_s
    require((samples - 1) / rate_hz > last_s, "duration_s", f"it must outlast the event or trip at {last_s:g} s")
    return np.arange(samples) / rate_hz


def _record(situation: Situation, circuit: Circuit, stages: Sequence[Stage], time_s: FloatArray, end: str) -> Record:
    """The VTs are on the bus, and current is positive from the bus into the line."""
    rows = circuit.rows(f"{end}_breaker")
    if situation.parallel != "none":
        rows += circuit.rows("near" if end == "local" else "far", PARALLEL)
    values = sample(stages, rows, circuit.node_rows(end), time_s, situation.rate_hz)
    amperes, parallel, volts = values[:3], values[3:-3] * (1 if end == "local" else -1), values[-3:]
    channels = [(f"V{phase}", phase, wave) for phase, wave in zip(PHASES, volts, strict=True)]
    channels += [(f"I{phase}", phase, wave) for phase, wave in zip(PHASES, amperes, strict=True)]
    channels.append(("3I0", "N", amperes.sum(axis=0)))
    if parallel.size:
        channels.append(("3I0 parallel", "N", parallel.sum(axis=0)))
    noise = np.random.default_rng([situation.seed, end == "remote"])
    return Record(
        source=f"simulated {end} end",
        time_s=time_s,
        analog=tuple(_analog(situation, n, *channel, noise) for n, channel in enumerate(channels, 1)),
        status=_signals(situation, stages, time_s, end),
        segments=(Segment(0, time_s.size, situation.rate_hz),),
        frequency_hz=situation.frequency_hz,
        station=f"Simulated {end} end",
        device="faultreplay simulate",
        start=_START,
        trigger_s=situation.trigger_s,
    )


def _analog(
    situation: Situation, index: int, name: str, phase: str, wave: FloatArray, noise: np.random.Generator
) -> AnalogChannel:
    if name.startswith("V"):
        unit, per_unit, rated, ratio = "kV", 1e-3, phase_volts(situation.kv), (situation.kv * 1000, _VT_SECONDARY_V)
    else:
        unit, per_unit, rated, ratio = "A", 1.0, situation.ct_primary_a, (situation.ct_primary_a, 1.0)
    # Rounding keeps a dead channel at zero, where a writer would scale the solver's last bits to full range.
    wave = np.round(wave + noise.standard_normal(wave.size) * rated * situation.noise_pct / 100, 6) * per_unit
    return AnalogChannel(index, name, unit, wave, phase=phase, primary=ratio[0], secondary=ratio[1], side="primary")


def _signals(situation: Situation, stages: Sequence[Stage], time_s: FloatArray, end: str) -> tuple[StatusChannel, ...]:
    if not situation.signals and situation.trip_s is None and situation.remote_trip_s is None:
        return ()
    poles = set(branches(f"{end}_breaker"))
    stage_at = np.searchsorted([stage.start_s for stage in stages], time_s, side="right") - 1
    closed = np.array([not poles <= stage.opened for stage in stages])[stage_at]
    trip_s = situation.trip_s if end == "local" else situation.remote_trip_s
    trip = time_s >= (math.inf if trip_s is None else trip_s - 1e-9)
    for opened_s in time_s[trip & ~closed][:1]:
        trip &= time_s < opened_s + _TRIP_RESET_S
    return StatusChannel.from_values(1, "Trip", trip), StatusChannel.from_values(2, "Breaker closed", closed)


def _settings(situation: Situation) -> Settings:
    z1 = situation.line_z1
    line: dict[str, Any] = {"length_km": situation.length_km, "z1": ohms(z1), "z0": ohms(situation.zero_ohm)}
    if situation.mutual_ohm:
        line["z0m"] = ohms(situation.mutual_ohm)
    if isinstance(situation, Charging):
        line |= {"b1_us": situation.b1_us_km * situation.length_km, "b0_us": situation.b0_us_km * situation.length_km}
    mho = {"kind": "mho", "angle_deg": degrees(z1)}
    return checked_settings(
        {
            "nominal_kv": situation.kv,
            "frequency_hz": situation.frequency_hz,
            "rotation": situation.relay_rotation or situation.rotation,
            "line": line,
            "elements": [
                mho | {"name": name, "reach": lines * abs(z1), "offset": offset, "delay_s": delay_s}
                for name, lines, offset, delay_s in _ZONES
            ],
        }
    )

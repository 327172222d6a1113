"""What can be simulated. Each situation says how the circuit starts, what drives it and what switches."""

import math
from typing import Annotated, Literal

import numpy as np

from records.arrays import ComplexArray
from records.signals.measurements import PHASES
from records.studies.network.circuit import Branch, Circuit
from records.studies.network.motion import Motion
from records.studies.network.system import FaultPlace, RotationInput, System, branches, build, fault_branches
from records.studies.network.transient import Drive, Switching
from records.studies.quantities import Angle, Capitals, Positive, about, turns

_AFTERMATH_S = 0.3  # recorded after the last switching
_UNCLEARED_S = 1.5  # outlasts the slowest zone, so that a missing trip can be judged
_SWING_PERIODS = 2.5  # holds the two voltage minima that measure the period
_HARMONICS = 64  # of a stable swing's envelope; those of a swing through 540° are negligible past the 20th
_NEGLIGIBLE = 1e-9

Delay = Annotated[float, about("Delay", "s", ge=0, le=600)]
Poles = Annotated[Literal["A", "B", "C", "AB", "BC", "CA"], Capitals]


def _switch(time_s: float, which: list[Branch], closes: bool) -> list[Switching]:
    return [Switching(time_s, branch, closes) for branch in which]


class Situation(System):
    length_km: Annotated[Positive, about("Line length", "km")] = 100
    relay_rotation: Annotated[
        RotationInput | None, about("Rotation that the relay is set for", note="the system's if not given")
    ] = None
    event_s: Annotated[float, about("Time of the event", "s", ge=0.001, le=600)] = 0.1
    inception_deg: Annotated[Angle, about("Point on wave", "°", "of phase A's emf; 0 gives it the most DC offset")] = 45
    dc_offset: Annotated[bool, about("DC offset", note="without it, currents jump to their steady values")] = True
    trip_after_s: Annotated[
        Delay | None, about("Trip signal after the event", "s", "no trip if not given; the breaker follows")
    ] = None
    breaker_s: Annotated[Delay, about("Breaker opening time", "s", "each pole then waits for a current zero")] = 0.04
    stuck_breaker: Annotated[bool, about("The local breaker fails to open")] = False
    signals: Annotated[bool, about("Record the trip and breaker signals even though nothing trips")] = False
    duration_s: Annotated[Positive | None, about("Record length", "s", "to suit the event if not given")] = None
    rate_hz: Annotated[float, about("Sampling rate", "Hz", ge=200, le=1e6)] = 4000
    ct_primary_a: Annotated[Positive, about("CT primary rating", "A", "the secondary is 1 A")] = 1000
    noise_pct: Annotated[float, about("Noise", "%", "RMS, of nominal voltage and the CT's rating", ge=0, le=20)] = 0
    seed: Annotated[int, about("Seed of the noise", ge=0, le=2**32)] = 0

    @property
    def trigger_s(self) -> float:
        return self.event_s

    @property
    def trip_s(self) -> float | None:
        return None if self.trip_after_s is None else self.trigger_s + self.trip_after_s

    @property
    def remote_trip_s(self) -> float | None:
        return None

    def circuit(self) -> Circuit:
        return build(self)

    def opened(self) -> list[Branch]:
        """The branches that are open when the record starts."""
        return []

    def local_drives(self, emf: ComplexArray, s: complex) -> list[Drive]:
        return [Drive(emf, s)]

    def remote_drives(self, emf: ComplexArray, s: complex) -> list[Drive]:
        return [Drive(emf, s)]

    def events(self) -> list[Switching]:
        return []

    def switchings(self) -> list[Switching]:
        """The events, then the breakers' answer to the trips. A tripped breaker stays open."""
        steps = self.events()
        trips = {"local_breaker": None if self.stuck_breaker else self.trip_s, "remote_breaker": self.remote_trip_s}
        for breaker, trip_s in trips.items():
            if trip_s is not None:
                steps = [step for step in steps if step.branch[0] != breaker or step.time_s <= trip_s]
                steps += _switch(trip_s + self.breaker_s, branches(breaker), closes=False)
        return steps

    def suitable_duration_s(self) -> float:
        last_s = max([self.trigger_s, self.trip_s or 0, *(step.time_s for step in self.switchings())])
        return last_s + (_AFTERMATH_S if last_s > self.trigger_s else _UNCLEARED_S)


class Load(Situation):
    """Steady load, with no event."""


class Fault(FaultPlace, Situation):
    """A short circuit on the line, behind it, beyond it or on a parallel line."""

    lasts_s: Annotated[Delay | None, about("Others clear the fault after", "s", "never if not given")] = None
    remote_trip_after_s: Annotated[
        Delay | None, about("Remote trip after the fault", "s", "if not given, with the local trip for a line fault")
    ] = None
    decay_to: Annotated[
        float, about("The local emf decays to", "pu", "near generators; see the generator-decay study", ge=0, le=2)
    ] = 1
    decay_s: Annotated[float, about("Time constant of that decay", "s", ge=0.01, le=60)] = 1

    @property
    def remote_trip_s(self) -> float | None:
        if self.remote_trip_after_s is not None:
            return self.trigger_s + self.remote_trip_after_s
        return self.trip_s if self.on_own_line else None

    def circuit(self) -> Circuit:
        return build(self, self)

    def opened(self) -> list[Branch]:
        return fault_branches(self)

    def events(self) -> list[Switching]:
        steps = _switch(self.trigger_s, fault_branches(self), closes=True)
        if self.lasts_s is not None:
            steps += _switch(self.trigger_s + self.lasts_s, fault_branches(self), closes=False)
        return steps

    def local_drives(self, emf: ComplexArray, s: complex) -> list[Drive]:
        """The emf sinks while the machine feeds the fault, and recovers at the same pace."""
        drives = [Drive(emf, s)]
        if self.decay_to == 1:
            return drives
        ends = {"fault"} | ({"local_breaker"} if self.position >= 0 and not self.on_parallel else set())
        relief = [step.time_s for step in self.switchings() if not step.closes and step.branch[0] in ends]
        for time_s, sign in zip([self.trigger_s, *sorted(relief)], (1, -1), strict=False):
            step = sign * (self.decay_to - 1) * emf * np.exp(s * time_s)
            drives += [Drive(step, s, time_s), Drive(-step, s - 1 / self.decay_s, time_s)]
        return drives


class Swing(Motion, Situation):
    """A power swing, stable or out of step."""

    def remote_drives(self, emf: ComplexArray, s: complex) -> list[Drive]:
        """The remote emf's lag repeats each period, so it is a Fourier series of steady rotations."""
        moved_deg = self.angles_deg(self.delta_deg, np.arange(_HARMONICS) / _HARMONICS) - self.delta_deg
        series = np.fft.fft(turns(-moved_deg) - 1) / _HARMONICS
        slips = 2j * math.pi * np.fft.fftfreq(_HARMONICS, self.period_s / _HARMONICS)
        start = emf * np.exp(s * self.event_s)
        kept = np.abs(series) > _NEGLIGIBLE
        return [Drive(emf, s)] + [
            Drive(start * weight, s + slip, self.event_s)
            for weight, slip in zip(series[kept], slips[kept], strict=True)
        ]

    def suitable_duration_s(self) -> float:
        if self.trip_s is not None:
            return super().suitable_duration_s()
        return max(self.event_s + _SWING_PERIODS * self.period_s, super().suitable_duration_s())


class SwingFault(Swing, Fault):
    """A short circuit during a swing. The trip's delay counts from the fault."""

    fault_after_s: Annotated[Delay, about("Fault after the swing starts", "s")] = 0.8

    @property
    def trigger_s(self) -> float:
        return self.event_s + self.fault_after_s


class OpenPhase(Situation):
    """One or two conductors break under load."""

    phases: Annotated[Poles, about("Open phases")] = "A"
    lasts_s: Annotated[Delay | None, about("They close again after", "s", "never if not given")] = None

    def events(self) -> list[Switching]:
        broken = branches("far", self.phases)
        mended = [] if self.lasts_s is None else _switch(self.event_s + self.lasts_s, broken, closes=True)
        return _switch(self.event_s, broken, closes=False) + mended


class UnevenClosing(Situation):
    """The local breaker closes between live sources, some poles before the others."""

    phases: Annotated[Poles, about("Poles that close first")] = "A"
    lasts_s: Annotated[Delay | None, about("The others close after", "s", "never if not given")] = None

    def opened(self) -> list[Branch]:
        return branches("local_breaker")

    def events(self) -> list[Switching]:
        late = branches("local_breaker", [phase for phase in PHASES if phase not in self.phases])
        steps = _switch(self.event_s, branches("local_breaker", self.phases), closes=True)
        return steps + ([] if self.lasts_s is None else _switch(self.event_s + self.lasts_s, late, closes=True))


class Charging(UnevenClosing):
    """An open line is charged, some poles before the others."""

    b1_us_km: Annotated[float, about("Positive-sequence susceptance b1", "µS/km", ge=0.01, le=1000)] = 2.7
    b0_us_km: Annotated[float, about("Zero-sequence susceptance b0", "µS/km", ge=0.01, le=1000)] = 1.9

    def circuit(self) -> Circuit:
        per_us_km = self.length_km * 1e-6
        return build(self, siemens=(self.b1_us_km * per_us_km, self.b0_us_km * per_us_km))

    def opened(self) -> list[Branch]:
        return branches("local_breaker") + branches("remote_breaker")


SITUATIONS: dict[str, type[Situation]] = {
    "fault": Fault,
    "open-phase": OpenPhase,
    "uneven-closing": UnevenClosing,
    "charging": Charging,
    "swing": Swing,
    "swing-fault": SwingFault,
    "load": Load,
}

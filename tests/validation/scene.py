"""One simulated event: the network, what happens on it, the relay's script and the true labels.

local source ── S ─[local]── line ──[remote]─ R ── next line ── T ── far source
                └─[parallel_local]── ──[parallel_remote]─┘ └ remote source, load
"""

import cmath
import math
from dataclasses import dataclass, field

BREAKERS = ("local", "remote", "parallel_local", "parallel_remote")
TYPES = ("AG", "BG", "CG", "AB", "BC", "CA", "ABG", "BCG", "CAG", "ABC")
# Line length in km and reactance in ohms per km at 50 Hz, by voltage.
LINES = {
    20: ((8, 20), 0.36),
    110: ((25, 70), 0.40),
    220: ((50, 140), 0.39),
    400: ((80, 180), 0.31),
    500: ((330, 420), 0.27),
}


def polar(magnitude, angle_deg):
    return cmath.rect(magnitude, math.radians(angle_deg))


@dataclass
class Source:
    z1: complex
    neutral_ohm: complex | None  # None: isolated
    angle_deg: float = 0.0


@dataclass
class Short:
    type: str
    place: str  # line, parallel, next or bus
    per_unit: float
    ohm: float
    start_s: float | None  # None: there from the start
    stop_s: float | None = None  # it goes out at the next current zero


@dataclass
class Scene:
    rng: object
    kv: float
    hz: float
    actual_hz: float
    km: float
    z1: complex
    z0: complex
    b1: float
    rate_hz: float
    at_s: float  # when the event starts
    local: Source | None = None
    remote: Source | None = None
    far: Source | None = None
    z0m: complex | None = None
    parallel_earthed: bool = False
    loads: list = field(default_factory=list)  # (bus, amperes, switched in at or None)
    inverter_a: float | None = None
    earthing_ohm: complex | None = None  # Z0 of an earthing transformer at S
    network_b0: float = 0.0  # of the other feeders at S
    reactor_share: float = 0.0  # of the line's charging
    swing: tuple | None = None  # (radians by which the remote source falls back, period), from `at_s`
    shorts: list = field(default_factory=list)
    open_at_first: set = field(default_factory=set)
    operations: dict = field(default_factory=lambda: {name: ([], [], []) for name in BREAKERS})
    duration_s: float = 0.0
    # The recorder and the relay.
    first_s: float = 0.0
    bus_vt: bool = False
    ct_gains: tuple = (1, 1, 1)
    ct_opens: tuple | None = None  # (phase, time)
    ct_knee: float | None = None  # the knee's flux over that of the symmetrical fault current
    remanence: float = 0.0  # at most, of the knee's flux
    cvt_share: float = 0.0  # of a voltage step, that a CVT is slow to follow
    blown_fuses: tuple = ()  # phases, from `at_s`
    records_parallel: bool = False
    records_remote: bool = False
    signals: dict = field(default_factory=lambda: {"trip": []})  # name: [(on, off)]
    zones: dict = field(default_factory=lambda: {"Z1": (0.8, 0.0), "Z2": (1.2, 0.3), "Z3": (1.9, 0.8)})
    directional_a: float | None = None
    tables: dict = field(default_factory=dict)  # more of settings.toml
    sees: list = field(default_factory=list)  # (time, loop, {zone: inside}): what the script takes for granted
    truth: dict = field(default_factory=dict)

    @property
    def cycle_s(self):
        return 1 / self.actual_hz

    @property
    def phase_v(self):
        return self.kv * 1e3 / math.sqrt(3)

    def draw(self, low, high):
        return self.rng.uniform(low, high)

    def source(self, low, high, angle_deg=0.0):
        """Between `low` and `high` times the line's impedance."""
        z1 = polar(abs(self.z1) * math.exp(self.draw(math.log(low), math.log(high))), self.draw(79, 88))
        return Source(z1, polar(abs(z1) * self.draw(0.02, 0.5), self.draw(70, 86)), angle_deg)

    def short(self, per_unit, types=TYPES, place="line", ohm=None, start_s=None, lasts_s=None):
        """Adds a fault. The first one gives the labels."""
        start_s = self.at_s if start_s is None else start_s
        ohm = self.draw(0.002, 0.02) * abs(self.z1) if ohm is None else ohm
        short = Short(self.rng.choice(types), place, per_unit, ohm, start_s, lasts_s and start_s + lasts_s)
        if not self.shorts:
            self.truth |= {"fault_type": short.type, "inception_s": round(start_s, 4), "fault_ohms": round(ohm, 2)}
            if place != "parallel":
                self.truth["direction"] = "reverse" if place == "bus" else "forward"
            if place == "line":
                self.truth["location_pu"] = round(per_unit, 4)
        self.shorts.append(short)
        return short

    def expect(self, short, **zones):
        self.sees.append((short.start_s + 2.2 * self.cycle_s, short.type, zones))

    def operate(self, breaker, time_s, poles=(0, 1, 2)):
        """Opens closed poles and closes open ones, with a little scatter."""
        for pole in poles:
            self.operations[breaker][pole].append(time_s + self.draw(0, 0.002))

    def trip(self, start_s, delay_s=0.0, signal="trip", remote=True, poles=(0, 1, 2)):
        """The relay trips for something that began at `start_s`. Returns when the contacts part."""
        trip_s = start_s + delay_s + self.draw(1.1, 1.6) * self.cycle_s
        part_s = trip_s + self.draw(1.3, 1.9) * self.cycle_s
        self.signals.setdefault(signal, []).append((trip_s, part_s + 3 * self.cycle_s))
        self.truth.setdefault("trip_s", round(trip_s, 4))
        self.operate("local", part_s, poles)
        if remote:
            self.operate("remote", part_s + self.draw(0, 0.8) * self.cycle_s, poles)
        self.duration_s = part_s + 6 * self.cycle_s
        return part_s

    def verdict(self, outcome, kind=None, cause=None, undecidable=False):
        """`undecidable`: one end's record may not hold the evidence, so `indeterminate` is as good an answer."""
        self.truth |= {"outcome": outcome, "kind": kind, "cause": cause, "allow_indeterminate": undecidable}

    def unlabel(self, *keys):
        for key in keys:
            self.truth.pop(key, None)


def two_sources(rng, kv=None, hz=None):
    """A loaded line between two sources."""
    kv, hz = kv or rng.choice((110, 220, 400)), hz or rng.choice((50, 60))
    lengths, x_per_km = LINES[kv]
    km = round(rng.uniform(*lengths))
    x = km * x_per_km * hz / 50
    z1 = x * complex(1 / math.tan(math.radians(rng.uniform(*((84, 87) if kv >= 400 else (70, 83))))), 1)
    z0 = complex(z1.real + x * rng.uniform(0.35, 0.7), x * rng.uniform(2.8, 3.4))
    b1 = (2 * math.pi * hz * km / rng.uniform(285e3, 297e3)) ** 2 / x
    per_cycle = rng.choice((20, 24, 32, 48, 80))
    scene = Scene(rng, kv, hz, hz + rng.uniform(-0.04, 0.04), km, z1, z0, b1, per_cycle * hz, rng.uniform(5, 7) / hz)
    scene.local = scene.source(0.25, 1.5)
    scene.remote = scene.source(0.25, 2.0, rng.choice((-1, 1)) * rng.uniform(4, 12))
    scene.duration_s = scene.at_s + 0.35
    return scene

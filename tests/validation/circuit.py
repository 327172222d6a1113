"""Three-phase parts as an ngspice netlist. Nothing here, or in the rest of the generator, imports faultreplay."""

import cmath
import itertools
import math
import subprocess
import tempfile
from pathlib import Path

import numpy as np

PHASES = "abc"
STEPS_PER_CYCLE = 320
LEAD_CYCLES = 7  # solved before time zero, so that a record starts in the steady state
RAMP_CYCLES = 4
DAMPING = 50  # a resistor of this many times X across each inductor stands for losses that rise with frequency


class Circuit:
    """A bus `n` is the nodes `na`, `nb` and `nc`. Times are those of the record."""

    def __init__(self, nominal_hz, actual_hz):
        self.omega = 2 * math.pi * nominal_hz
        self.hz = actual_hz
        self.step_s = 1 / (STEPS_PER_CYCLE * nominal_hz)
        self.lead_s = LEAD_CYCLES / actual_hz
        self.cards = ["validation case", ".model pole sw vt=0 vh=0.5 ron=1e-4 roff=1e8"]
        self.count = itertools.count(1)

    def node(self):
        return f"n{next(self.count)}x"

    def add(self, kind, *fields):
        name = f"{kind}{next(self.count)}"
        self.cards.append(" ".join([name, *map(str, fields)]))
        return name

    def ammeter(self, a, b):
        return self.add("v", a, b, 0)

    def impedance(self, a, b, z):
        """Exactly `z` at the nominal frequency, damping included."""
        ratio = max(DAMPING, 2 * z.imag / z.real)
        x = z.imag * (1 + ratio**2) / ratio**2
        middle = self.node()
        self.add("r", a, middle, z.real - z.imag / ratio)
        self.add("l", middle, b, x / self.omega)
        self.add("r", middle, b, ratio * x)

    def schedule(self, points):
        """A node whose voltage follows (time, value) points."""
        node = self.node()
        pairs = [(0, points[0][1]), *((time_s + self.lead_s, value) for time_s, value in points)]
        self.add("v", node, 0, "pwl(" + " ".join(f"{time_s:.9f} {value}" for time_s, value in pairs) + ")")
        return node

    def pole(self, a, b, closed, changes_s):
        """Closes on command; once told to open, conducts until its current passes through zero."""
        middle = self.node()
        meter = self.ammeter(a, middle)
        if closed and not changes_s:
            self.add("r", middle, b, 1e-4)
            return meter
        points, state = [(-self.lead_s / 2, int(closed))], int(closed)
        for time_s in changes_s:
            points += [(time_s, state), (time_s + self.step_s / 4, 1 - state)]
            state = 1 - state
        command, earlier, control = self.schedule(points), self.node(), self.node()
        self.add("f", 0, earlier, meter, 1)
        self.add("r", earlier, 0, 1)
        self.add("c", earlier, 0, 2 * self.step_s)
        # The switch's hysteresis holds its state while the control is 0.
        at_zero = f"(i({meter})*v({earlier}) < 0 || abs(i({meter})) < 0.05)"
        self.add("b", 0, control, f"i = v({command}) > 0.5 ? 1 : ({at_zero} ? -1 : 0)")
        # A switch shortens the time step until its control moves smoothly.
        self.add("r", control, 0, 1)
        self.add("c", control, 0, self.step_s / 2, f"ic={int(closed)}")
        self.add("s", middle, b, control, 0, "pole", "on" if closed else "off")
        return meter

    def wave(self, phasor, phase, extra_rad="0"):
        angle = cmath.phase(phasor) - 2 * math.pi * phase / 3
        ramp_s = RAMP_CYCLES / self.hz
        ramp = f"(0.5-0.5*cos(pi*min(time/{ramp_s},1)))"
        return f"{math.sqrt(2) * abs(phasor)}*{ramp}*cos({2 * math.pi * self.hz}*time+({angle})+{extra_rad})"

    def falling_back(self, start_s, most_rad, period_s):
        """An angle that moves as a pendulum does."""
        return f"(-{most_rad}*(0.5-0.5*cos({2 * math.pi / period_s}*max(time-{start_s + self.lead_s},0))))"

    def source(self, bus, emf, z1, neutral_ohm, extra_rad="0"):
        """`neutral_ohm` is None for an isolated star point."""
        star = self.node()
        if neutral_ohm is None:
            self.add("r", star, 0, 1e6)
        else:
            self.impedance(star, 0, neutral_ohm)
        for index, phase in enumerate(PHASES):
            inner = self.node()
            self.add("b", inner, star, f"v = {self.wave(emf, index, extra_rad)}")
            self.impedance(inner, bus + phase, z1)

    def inverter(self, bus, rated_a, amplitude, angle_rad):
        """Balanced current only, following two schedules."""
        size, turn = self.schedule(amplitude), self.schedule(angle_rad)
        for index, phase in enumerate(PHASES):
            self.add("b", 0, bus + phase, f"i = v({size})*{self.wave(rated_a, index, f'v({turn})')}")

    def earthing_transformer(self, bus, z0):
        """A path for zero sequence alone."""
        top, below = self.node(), self.node()
        self.add("b", top, 0, f"v = (v({bus}a)+v({bus}b)+v({bus}c))/3")
        meter = self.ammeter(top, below)
        self.impedance(below, 0, z0)
        for phase in PHASES:
            self.add("f", bus + phase, 0, meter, 1)

    def star(self, bus, z, earthed=False):
        centre = self.node()
        self.add("r", centre, 0, 1e-3 if earthed else 1e6)
        for phase in PHASES:
            self.impedance(bus + phase, centre, z)

    def capacitance(self, bus, b1, b0):
        for phase, following in zip(PHASES, "bca", strict=True):
            self.add("c", bus + phase, 0, b0 / self.omega)
            self.add("r", bus + phase, 0, 100 / b0)  # leakage, and VTs draining trapped charge
            if b1 > b0:
                self.add("c", bus + phase, bus + following, (b1 - b0) / 3 / self.omega)

    def section(self, ends, z1, z0, z0m):
        """A length of one circuit, or of two coupled ones; `ends` holds (from bus, to bus) of each."""
        meters, returns = [], []
        for start, stop in ends:
            returns.append(self.node())
            meters.append([])
            for phase in PHASES:
                first, second = self.node(), self.node()
                meters[-1].append(self.ammeter(start + phase, first))
                self.impedance(first, second, z1)
                self.add("e", second, stop + phase, returns[-1], 0, 1)
        # The earth return's drop is built in a side circuit and copied into each phase.
        shared = 0
        if len(ends) == 2:
            shared = self.node()
            self.impedance(shared, 0, z0m / 3)
        for node, circuit in zip(returns, meters, strict=True):
            self.impedance(node, shared, (z0 - z1 - (z0m if shared else 0)) / 3)
            for meter in circuit:
                self.add("f", 0, node, meter, 1)

    def solve(self, duration_s, probes):
        """The times, from before zero, and one row for each probe."""
        stop_s = duration_s + self.lead_s
        control = [
            ".options method=gear reltol=1e-4 abstol=1e-3 vntol=1e-2 chgtol=1e-6 trtol=50 itl4=50",
            ".save " + " ".join(probes),
            f".tran {self.step_s} {stop_s} 0 {self.step_s} uic",
            ".end",
        ]
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "case.cir").write_text("\n".join(self.cards + control) + "\n")
            command = ["ngspice", "-n", "-b", "-r", "case.raw", "case.cir"]
            run = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300, check=False)
            raw = Path(folder, "case.raw")
            head, _, body = (raw.read_bytes() if raw.exists() else b"").partition(b"Binary:\n")
        names = [line.split()[1] for line in head.decode().splitlines() if line.startswith("\t")]
        table = np.frombuffer(body, dtype=np.float64).reshape(-1, len(names)) if body else np.zeros((1, 1))
        if table[-1, 0] < stop_s - self.step_s:
            raise RuntimeError(f"ngspice stopped early: {run.stderr[-400:]}")
        time_s = np.arange(0, stop_s, self.step_s)
        rows = [np.interp(time_s, table[:, 0], table[:, names.index(probe)]) for probe in probes]
        return time_s - self.lead_s, np.array(rows)

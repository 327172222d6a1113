"""The simulated situations solved a second time, by ngspice, from netlists that share no code with the simulator.

`python -m tests.support.ngspice` writes its values to REFERENCE, so that the tests themselves need no ngspice.
"""

import itertools
import json
import math
import subprocess
import tempfile
from pathlib import Path

import numpy as np

REFERENCE = Path(__file__).parents[1] / "records" / "studies" / "ngspice.json"
SETTLE_S = 0.6  # ngspice starts from rest, and this is over ten of the network's time constants
STEP_S = 2e-5
SYSTEM = {
    "kv": 220, "frequency_hz": 50, "line_z1": 4 + 40j, "line_z0": 25 + 125j,
    "local_z1": 2 + 15j, "local_z0": 1.5 + 11j, "remote_z1": 3 + 25j, "remote_z0": 5 + 38j,
    "delta_deg": 15, "remote_pu": 0.97, "rotation": "ABC",
    "parallel": "none", "event_s": 0.05, "inception_deg": 20, "duration_s": 0.25, "rate_hz": 4000,
}  # fmt: skip
_TRIP = {"trip_after_s": 0.02, "breaker_s": 0.04}
_PARALLEL = {"parallel": "in-service", "z0m": 18 + 70j}
_EARTHED = _PARALLEL | {"parallel": "earthed"}
_SWING = {"period_s": 0.2}
CASES = {
    "earth fault, cleared": ("fault", {"fault": "AG", "position": 0.4, "fault_ohm": 12} | _TRIP),
    "three phases, cleared": ("fault", {"fault": "ABC", "position": 0.7, "fault_ohm": 1} | _TRIP),
    "two phases, ACB, 60 Hz": (
        "fault", {"fault": "BC", "position": 0.2, "fault_ohm": 5, "rotation": "ACB", "frequency_hz": 60},
    ),
    "behind the relay": ("fault", {"fault": "CAG", "position": -0.3, "fault_ohm": 3}),
    "beyond the remote bus": ("fault", {"fault": "BG", "position": 1.25, "fault_ohm": 2}),
    "parallel line in service": ("fault", {"fault": "AG", "position": 0.8, "fault_ohm": 4} | _PARALLEL),
    "on the parallel line": (
        "fault", {"fault": "ABG", "position": 0.3, "fault_ohm": 4, "on_parallel": True} | _PARALLEL,
    ),
    "parallel line earthed": ("fault", {"fault": "CG", "position": 0.9, "fault_ohm": 1} | _EARTHED),
    "near a generator": ("fault", {"fault": "ABC", "position": 0.1, "fault_ohm": 1, "decay_to": 0.6, "decay_s": 0.1}),
    "one phase open": ("open-phase", {"phases": "B"}),
    "two phases open": ("open-phase", {"phases": "CA"}),
    "uneven closing": ("uneven-closing", {"phases": "A", "lasts_s": 0.1}),
    "charging": ("charging", {"phases": "BC", "length_km": 100, "b1_us_km": 2.7, "b0_us_km": 1.9}),
    "out of step": ("swing", _SWING),
    "stable swing": ("swing", _SWING | {"turns_back_deg": 130}),
    "fault in a swing": (
        "swing-fault", _SWING | {"fault": "AG", "position": 0.5, "fault_ohm": 5, "fault_after_s": 0.071},
    ),
}  # fmt: skip
SAMPLES = range(103, 1000, 29)  # a stride that is no fraction of a cycle
CHANNELS = ("VA", "VB", "VC", "IA", "IB", "IC")


class Netlist:
    def __init__(self, omega):
        self.omega, self.lines = omega, []

    def coupled(self, name, starts, ends, ohm):
        """Mutual reactance is coupled inductors; mutual resistance is a source driven by the other currents."""
        count = range(len(starts))
        for n, start, end in zip(count, starts, ends, strict=True):
            drop = "+".join(f"({ohm[n, m].real})*i(V{name}{m})" for m in count)
            self.lines += [
                f"V{name}{n} {start} {name}{n}x 0",
                f"B{name}{n} {name}{n}x {name}{n}y V={drop}",
                f"L{name}{n} {name}{n}y {end} {ohm[n, n].imag / self.omega}",
            ]
        for n, m in itertools.combinations(count, 2):
            self.lines.append(f"K{name}{n}{m} L{name}{n} L{name}{m} {ohm[n, m].imag / ohm[n, n].imag}")

    def switch(self, name, start, end, closes_s=-1.0, opens_s=math.inf):
        points = f"0 {int(closes_s < 0)}"
        for time_s, state in ((closes_s, 1), (opens_s, 0)):
            if 0 <= time_s < math.inf:
                points += f" {SETTLE_S + time_s - 1e-7:.9f} {1 - state} {SETTLE_S + time_s + 1e-7:.9f} {state}"
        self.lines += [
            f"V{name} {start} {name}x 0",
            f"S{name} {name}x {end} {name}k 0 contact",
            f"V{name}k {name}k 0 PWL({points} 100 {points[-1]})",
        ]


def _nodes(bus):
    return [bus if bus == "0" else bus + phase for phase in "abc"]


def _matrix(z1, z0):
    return np.where(np.eye(3), (z0 + 2 * z1) / 3, (z0 - z1) / 3)


def _sources(net, given, trigger_s):
    since = f"max(time-{SETTLE_S + given['event_s']},0)"
    size, lag = "1", f"{math.radians(given['delta_deg'])}"
    if "decay_to" in given:
        size = f"({given['decay_to']}+{1 - given['decay_to']}*exp(-{since}/{given['decay_s']}))"
    if "turns_back_deg" in given:
        excursion = math.radians(given["turns_back_deg"] - given["delta_deg"])
        lag += f"+{excursion}*(1-cos({2 * math.pi / given['period_s']}*{since}))/2"
    elif "period_s" in given:
        lag += f"+{2 * math.pi / given['period_s']}*{since}"
    peak = given["kv"] * 1000 * math.sqrt(2 / 3)
    for phase in "abc":
        shift = math.radians(given["inception_deg"] - 120 * given["rotation"].lower().index(phase))
        angle = f"{net.omega}*(time-{SETTLE_S + trigger_s})+({shift})"
        net.lines.append(f"Be{phase} e{phase} 0 V={peak}*{size}*sin({angle})")
        net.lines.append(f"Bg{phase} g{phase} 0 V={peak * given['remote_pu']}*sin({angle}-({lag}))")
    net.coupled("sl", _nodes("e"), _nodes("l"), _matrix(given["local_z1"], given["local_z0"]))
    net.coupled("sr", _nodes("g"), _nodes("r"), _matrix(given["remote_z1"], given["remote_z0"]))


def _line(net, given):
    ohm, position = _matrix(given["line_z1"], given["line_z0"]), given.get("position", 0.5)
    tap = position if 0 < position < 1 else 0.5
    if tap != position:
        net.coupled("spur", _nodes("l" if position < 0 else "r"), _nodes("o"), ohm * max(-position, position - 1))
    heads, taps, tails = _nodes("h"), _nodes("m"), _nodes("t")
    if given["parallel"] != "none":
        mutual = np.full((3, 3), given["z0m"] / 3)
        ohm, taps = np.block([[ohm, mutual], [mutual, ohm]]), taps + _nodes("p")
        heads += _nodes("l" if given["parallel"] == "in-service" else "0")
        tails += _nodes("r" if given["parallel"] == "in-service" else "0")
    net.coupled("near", heads, taps, ohm * tap)
    net.coupled("far", taps, tails, ohm * (1 - tap))
    if "b1_us_km" in given:
        c1, c0 = (given[key] * 1e-6 * given["length_km"] / net.omega for key in ("b1_us_km", "b0_us_km"))
        for phase, other in zip("abc", "bca", strict=True):
            net.lines += [f"Ce{phase} m{phase} 0 {c0}", f"Cp{phase} m{phase} m{other} {(c1 - c0) / 3}"]
    return "p" if given.get("on_parallel") else "m" if tap == position else "o"


def _fault(net, given, bus, trigger_s):
    phases, ohm = given["fault"].removesuffix("G").lower(), given["fault_ohm"]
    earthed = given["fault"].endswith("G")
    leg = 1e-3 if earthed else ohm / 2 if len(phases) == 2 else ohm
    for phase in phases:
        net.switch(f"f{phase}", bus + phase, f"q{phase}", closes_s=trigger_s)
        net.lines.append(f"Rf{phase} q{phase} star {leg}")
    net.lines.append(f"Rg star 0 {ohm if earthed else 1e6}")


def netlist(situation, given, opens_s):
    """`opens_s` gives the time at which each pole, such as `bla` or `brc`, interrupts."""
    net = Netlist(2 * math.pi * given["frequency_hz"])
    trigger_s = given["event_s"] + given.get("fault_after_s", 0)
    _sources(net, given, trigger_s)
    bus = _line(net, given)
    if "fault" in given:
        _fault(net, given, bus, trigger_s)
    for phase in "abc":
        closes_s = -1.0
        if situation in ("uneven-closing", "charging"):
            closes_s = trigger_s + (0 if phase.upper() in given["phases"] else given.get("lasts_s", math.inf))
        remote_closes_s = math.inf if situation == "charging" else -1.0
        net.switch(f"bl{phase}", f"l{phase}", f"h{phase}", closes_s, opens_s.get(f"bl{phase}", math.inf))
        net.switch(f"br{phase}", f"r{phase}", f"t{phase}", remote_closes_s, opens_s.get(f"br{phase}", math.inf))
        net.lines.append(f"Rleak{phase} m{phase} 0 1e9")
    step_s = STEP_S / 10 if situation == "charging" else STEP_S  # the line rings at about 600 Hz
    return "\n".join(
        [
            "two-source line",
            *net.lines,
            f".model contact SW(VT=0.5 RON=1e-3 ROFF={1e9 if situation == 'charging' else 1e7})",
            ".options method=gear abstol=1e-2 vntol=1",
            ".control",
            f"tran {step_s} {SETTLE_S + given['duration_s']} {SETTLE_S} {step_s} uic",
            "wrdata out.txt v(la) v(lb) v(lc) " + " ".join(f"i(Vb{end}{phase})" for end in "lr" for phase in "abc"),
            "quit\n.endc\n.end\n",
        ]
    )


def _run(text):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "line.cir").write_text(text)
        subprocess.run(["ngspice", "-b", "line.cir"], cwd=folder, check=True, capture_output=True)
        table = np.loadtxt(Path(folder, "out.txt"))
    return table[:, 0] - SETTLE_S, table[:, 1::2].T


def solve(situation, given):
    """Poles interrupt one at a time, each at the next current zero that ngspice itself finds."""
    poles = [f"b{end}{phase}" for end in "lr" for phase in "abc"]
    arcing, after_s, opens_s = [], given["event_s"], {}
    if situation == "open-phase":
        arcing = [f"br{phase}" for phase in given["phases"].lower()]
    elif "trip_after_s" in given:
        arcing, after_s = list(poles), after_s + given["trip_after_s"] + given["breaker_s"]
    while True:
        time_s, values = _run(netlist(situation, given, opens_s))
        assert time_s[-1] > given["duration_s"] - STEP_S, "ngspice gave up"
        if not arcing:
            return [np.interp(np.array(SAMPLES) / given["rate_hz"], time_s, row) for row in values[:6]]
        zeros = []
        for pole in arcing:
            amperes = values[3 + poles.index(pole)]
            n = np.flatnonzero((amperes[:-1] * amperes[1:] <= 0) & (time_s[1:] > after_s))[0]
            zeros.append((time_s[n] + (time_s[n + 1] - time_s[n]) * amperes[n] / (amperes[n] - amperes[n + 1]), pole))
        after_s = min(zeros)[0]
        opens_s |= {pole: zero_s for zero_s, pole in zeros if zero_s < after_s + 1e-6}
        arcing = [pole for pole in arcing if pole not in opens_s]


def main():
    cases = []
    for name, (situation, given) in CASES.items():
        print(name, flush=True)
        rows = solve(situation, SYSTEM | given)
        channels = (f'  "{key}": {np.round(row, 1).tolist()}' for key, row in zip(CHANNELS, rows, strict=True))
        cases.append(f"{json.dumps(name)}: {{\n" + ",\n".join(channels) + "\n}")
    REFERENCE.write_text("{\n" + ",\n".join(cases) + "\n}\n")


if __name__ == "__main__":
    main()

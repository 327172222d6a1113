"""Solves a scene's network."""

import itertools
import math

import numpy as np

from tests.validation.circuit import PHASES, Circuit
from tests.validation.scene import polar

SECTION_KM = 60
B0_SHARE = 0.62


def simulate(scene):
    """The times and, by name, three rows each of primary volts or amperes."""
    circuit = Circuit(scene.hz, scene.actual_hz)
    _buses(circuit, scene)
    doubled = scene.z0m is not None
    points = _line(circuit, scene, ("line", "parallel") if doubled else ("line",))
    groups = {
        "local_i": _breaker(circuit, scene, "local", "s", points["line", 0]),
        "remote_i": _breaker(circuit, scene, "remote", "r", points["line", 1]),
        "local_v": [f"v({'s' if scene.bus_vt else points['line', 0]}{phase})" for phase in PHASES],
        "remote_v": [f"v({points['line', 1]}{phase})" for phase in PHASES],
    }
    if scene.parallel_earthed:
        groups["parallel_i"] = [f"i({circuit.pole(0, points['parallel', 0] + p, True, [])})" for p in PHASES]
        for phase in PHASES:
            circuit.add("r", points["parallel", 1] + phase, 0, 0.05)
    elif doubled:
        groups["parallel_i"] = _breaker(circuit, scene, "parallel_local", "s", points["parallel", 0])
        _breaker(circuit, scene, "parallel_remote", "r", points["parallel", 1])
    if scene.reactor_share:
        circuit.star(points["line", 1], polar(1 / (scene.reactor_share * scene.b1), 89.7), earthed=True)
    if scene.far or any(short.place == "next" for short in scene.shorts):
        points |= _line(circuit, scene, ("next",), {("next", 0): "r", ("next", 1): "t"})
    for short in scene.shorts:
        _short(circuit, short, "s" if short.place == "bus" else points[short.place, short.per_unit])
    time_s, rows = circuit.solve(scene.duration_s + 0.01, [probe for group in groups.values() for probe in group])
    return time_s, dict(zip(groups, np.split(rows, len(groups)), strict=True))


def bears_out_script(scene, time_s, waves):
    """Whether a plain Fourier relay sees the fault clearly inside and outside the zones that the script assumes."""
    for at_s, fault_type, zones in scene.sees:
        cycle = (time_s > at_s - scene.cycle_s) & (time_s <= at_s)
        turn = np.exp(-2j * np.pi * scene.actual_hz * time_s[cycle])
        v, i = waves["local_v"][:, cycle] @ turn, waves["local_i"][:, cycle] @ turn
        first, second = ("ABCG".index(letter) for letter in fault_type[:2])
        if second == 3:
            seen = v[first] / (i[first] + i.sum() * (scene.z0 / scene.z1 - 1) / 3) / scene.z1
        else:
            seen = (v[first] - v[second]) / (i[first] - i[second]) / scene.z1
        for name, inside in zones.items():
            reach = scene.zones[name][0]
            beyond = min(seen.real, (seen * scene.z1).imag / scene.z1.imag) > 1.06 * reach
            if not (abs(seen - 0.47 * reach) < 0.47 * reach if inside else beyond):
                return False
    return True


def _buses(circuit, scene):
    for bus, source in (("s", scene.local), ("r", scene.remote), ("t", scene.far)):
        if source:
            turn = circuit.falling_back(scene.at_s, *scene.swing) if scene.swing and bus == "r" else "0"
            circuit.source(bus, polar(scene.phase_v, source.angle_deg), source.z1, source.neutral_ohm, turn)
    for bus in "sr":
        stray = circuit.omega * 20e-9 + (scene.network_b0 if bus == "s" else 0)
        circuit.capacitance(bus, stray, stray)
    for bus, amperes, start_s in scene.loads:
        feeder = circuit.node()
        for phase in PHASES:
            circuit.pole(bus + phase, feeder + phase, start_s is None, [] if start_s is None else [start_s])
        circuit.star(feeder, polar(scene.phase_v / amperes, 20))
    if scene.earthing_ohm:
        circuit.earthing_transformer("s", scene.earthing_ohm)
    if scene.inverter_a:
        # It rides through at its current limit, turning to reactive current, and stops when it is islanded.
        start_s = scene.at_s
        stop_s = min((times[0] for times in scene.operations["local"] if times), default=scene.duration_s)
        amplitude = [(start_s, 0.85), (start_s + 0.004, 1.3), (start_s + 0.02, 1.1), (stop_s, 1.1), (stop_s + 0.01, 0)]
        circuit.inverter("s", scene.inverter_a, amplitude, [(start_s, 0.1), (start_s + 0.025, -scene.draw(0.5, 1.3))])
        circuit.star("s", polar(12 * scene.phase_v / scene.inverter_a, 1))


def _line(circuit, scene, names, points=None):
    """Π sections, with a node at each fault. Returns the buses by (circuit, per unit)."""
    count = math.ceil(scene.km / SECTION_KM)
    faults = {short.per_unit for short in scene.shorts if short.place in names}
    even = {n / count for n in range(1, count) if all(abs(n / count - fault) > 0.03 for fault in faults)}
    places = sorted({0, 1} | faults | even)
    points = {(name, place): circuit.node() for name in names for place in places} | (points or {})
    for start, stop in itertools.pairwise(places):
        share = stop - start
        ends = [(points[name, start], points[name, stop]) for name in names]
        circuit.section(ends, share * scene.z1, share * scene.z0, share * (scene.z0m or 0))
        for bus in itertools.chain(*ends):
            circuit.capacitance(bus, share * scene.b1 / 2, share * scene.b1 * B0_SHARE / 2)
    return points


def _breaker(circuit, scene, name, bus, line):
    closed = name not in scene.open_at_first
    poles = zip(PHASES, scene.operations[name], strict=True)
    return [f"i({circuit.pole(bus + phase, line + phase, closed, times)})" for phase, times in poles]


def _short(circuit, short, bus):
    """`ohm` is to earth for one phase, between the phases for two, and of each phase for three."""
    phases = short.type.removesuffix("G").lower()
    centre = 0 if short.type.endswith("G") else circuit.node()
    if centre:
        circuit.add("r", centre, 0, 1e7)
    for phase in phases:
        arc = circuit.node()
        changes_s = [time_s for time_s in (short.start_s, short.stop_s) if time_s is not None]
        circuit.pole(bus + phase, arc, short.start_s is None, changes_s)
        circuit.add("r", arc, centre, short.ohm / 2 if len(phases) == 2 else short.ohm)

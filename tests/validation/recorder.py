"""Turns solved waveforms into the files that a substation would hand over."""

import cmath
import math
from datetime import datetime, timedelta

import numpy as np
import tomli_w
from scipy import signal

from tests.validation.transducers import secondary

NAMINGS = (
    {"analog": ("VA", "VB", "VC", "IA", "IB", "IC"), "trip": "TRIP", "breaker": "52A", "reclose": "RECLOSE"},
    {
        "analog": ("UL1", "UL2", "UL3", "IL1", "IL2", "IL3"),
        "trip": "General trip",
        "breaker": "CB closed",
        "reclose": "AR close command",
    },
)
PARALLEL_NAME = "IN parallel line"
CUTOFF_SHARE = 0.35  # of the sampling rate
GAIN_ERROR = 0.002
NOISE_SHARE = 0.0004  # of nominal voltage, and of a CT's rated current
RATED_A = 1200
START = datetime(2025, 6, 1, 12)


def write_record(path, scene, time_s, waves, end):
    """COMTRADE 1999, binary. The remote recorder has its own rate, start and clock."""
    rng = np.random.default_rng(scene.rng.getrandbits(32))
    local = end == "local"
    rate_hz = scene.rate_hz if local else scene.hz * scene.rng.choice((16, 40, 64))
    first_s = scene.first_s if local else scene.draw(-0.01, 0.03)
    naming = scene.rng.choice(NAMINGS)
    names, rows = list(naming["analog"]), np.concatenate([waves[f"{end}_v"], waves[f"{end}_i"]])
    if local:
        rows = secondary(scene, time_s, rows[:3], rows[3:])
        if scene.records_parallel:
            names, rows = [*names, PARALLEL_NAME], np.vstack([rows, waves["parallel_i"].sum(axis=0)])
    sample_s = np.arange(first_s, scene.duration_s, 1 / rate_hz)
    filtered = signal.sosfilt(
        signal.butter(2, CUTOFF_SHARE * rate_hz, fs=1 / (time_s[1] - time_s[0]), output="sos"), rows
    )
    samples = np.array([np.interp(sample_s, time_s, row) for row in filtered])
    rated = np.array([scene.phase_v] * 3 + [RATED_A] * (len(names) - 3))[:, None]
    samples = samples * rng.normal(1, GAIN_ERROR, rated.shape) + rng.normal(0, NOISE_SHARE, samples.shape) * rated
    status = _status(scene, sample_s, naming) if local else {}
    start = START + timedelta(seconds=first_s + (0 if local else scene.draw(-90, 90)))
    steps = np.maximum(np.abs(samples).max(axis=1), rated[:, 0]) / 32000
    _write_cfg(path, scene, dict(zip(names, steps, strict=True)), status, rate_hz, sample_s.size, start)
    layout = [("n", "<u4"), ("us", "<u4"), ("analog", "<i2", (len(names),)), ("status", "<u2", (int(local),))]
    table = np.zeros(sample_s.size, dtype=layout)
    table["n"], table["us"] = np.arange(1, sample_s.size + 1), np.round((sample_s - first_s) * 1e6)
    table["analog"] = np.round(samples / steps[:, None]).T
    for bit, values in enumerate(status.values()):
        table["status"][:, 0] |= values.astype(np.uint16) << bit
    path.with_suffix(".dat").write_bytes(table.tobytes())


def write_settings(path, scene):
    line = {"length_km": scene.km, "z1": _ohms(scene.z1), "z0": _ohms(scene.z0)}
    if scene.z0m:
        line["z0m"] = _ohms(scene.z0m)
    settings = {"nominal_kv": scene.kv, **scene.tables, "line": line | scene.tables.get("line", {})}
    if scene.records_parallel:
        settings["channels"] = {"parallel_residual": PARALLEL_NAME}
    quadrilateral = scene.rng.random() < 0.4
    settings["elements"] = [_zone(scene, name, *zone, quadrilateral) for name, zone in scene.zones.items()]
    if scene.directional_a:
        element = {"name": "DOC", "kind": "directional", "pickup_a": round(scene.directional_a)}
        settings["elements"].append(element | {"inner_angle_deg": 45, "delay_s": 0.3})
    path.write_text("# Simulated with ngspice.\n" + tomli_w.dumps(settings), encoding="utf-8")


def _ohms(z):
    return {"r": round(z.real, 3), "x": round(z.imag, 3)}


def _zone(scene, name, reach_pu, delay_s, quadrilateral):
    reach = reach_pu * scene.z1
    if quadrilateral:
        shape = {"kind": "quadrilateral", "x_reach": round(reach.imag, 2), "r_reach": round(0.6 * abs(reach), 2)}
    else:
        shape = {"kind": "mho", "reach": round(abs(reach), 2), "angle_deg": round(math.degrees(cmath.phase(reach)), 1)}
    return {"name": name, **shape, "delay_s": delay_s}


def _status(scene, sample_s, naming):
    status = {}
    for name, pulses in scene.signals.items():
        status[naming.get(name, name)] = (
            sum(((sample_s >= on) & (sample_s < off) for on, off in pulses), 0 * sample_s) > 0
        )
    # The auxiliary contacts of the three poles are in series, and lag the main contacts.
    changes = np.array([np.searchsorted(times, sample_s - 0.008) for times in scene.operations["local"]])
    status[naming["breaker"]] = (changes % 2 == ("local" in scene.open_at_first)).all(axis=0)
    return status


def _write_cfg(path, scene, steps, status, rate_hz, size, start):
    lines = [f"SIMULATED,{path.stem},1999", f"{len(steps) + len(status)},{len(steps)}A,{len(status)}D"]
    for number, (name, step) in enumerate(steps.items(), 1):
        unit, scale, ratio = ("kV", 1e-3, f"{scene.kv * 1000},100") if number <= 3 else ("A", 1, f"{RATED_A},1")
        lines.append(f"{number},{name},,,{unit},{step * scale:.7g},0,0,-32767,32767,{ratio},P")
    lines += [f"{number},{name},,,0" for number, name in enumerate(status, 1)]
    trigger = start + timedelta(seconds=max(scene.at_s - scene.first_s, 0))
    stamps = [moment.strftime("%d/%m/%Y,%H:%M:%S.%f") for moment in (start, trigger)]
    lines += [f"{scene.hz:g}", "1", f"{rate_hz:g},{size}", *stamps, "BINARY", "1"]
    path.write_bytes("".join(line + "\r\n" for line in lines).encode())

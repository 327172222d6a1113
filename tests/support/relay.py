"""A two-source line solved in the phase domain, and the replay of elements on it."""

import numpy as np

from records.elements.replay import replay
from records.events.model import Fault, Indicators, Stage
from records.settings.load import settings_from_dict
from tests.support.signals import balanced, make_measurements, polar

KV = 220
PHASE_V = KV * 1000 / np.sqrt(3)
Z1, Z0 = polar(40, 80), polar(120, 75)
SOURCE, REMOTE = polar(10, 85), polar(15, 85)
LINE = {"z1": complex(Z1), "z0": complex(Z0)}
INCEPTION_S = 0.1
FAULT_TYPES = ("AG", "BG", "CG", "AB", "BC", "CA", "ABG", "BCG", "CAG", "ABC")
NOTHING = np.zeros(3)


def _matrix(z1, z0):
    return z1 * np.eye(3) + (z0 - z1) / 3


def solve(fault_type=None, at=0.5, ohms=1e-4, load_deg=0.0, source=SOURCE, remote=REMOTE):
    """Voltages and currents at the relay. `at` is a share of the line; below 0 the fault is on the bus behind."""
    behind, line, far = _matrix(source, source), _matrix(Z1, Z0), _matrix(remote, remote)
    local_e, remote_e = balanced(PHASE_V), balanced(polar(PHASE_V, -load_deg))
    left, right = np.linalg.inv(behind + max(at, 0) * line), np.linalg.inv(far + (1 - max(at, 0)) * line)
    shunt = np.zeros((3, 3))
    if fault_type:
        touched = np.array([phase in fault_type for phase in "ABC"], dtype=float)
        shunt = np.diag(touched) - (0 if "G" in fault_type else np.outer(touched, touched) / touched.sum())
    at_fault = np.linalg.solve(left + right + shunt / ohms, left @ local_e + right @ remote_e)
    if at < 0:
        return at_fault, right @ (at_fault - remote_e)
    current = left @ (local_e - at_fault)
    return local_e - behind @ current, current


def fault_of(fault_type, start_s=INCEPTION_S, end_s=0.4, cleared=False, **keys):
    stages = keys.pop("stages", (Stage(type=fault_type, start_s=start_s, end_s=end_s),))
    keys = {"prefault_s": start_s - 0.002, "cleared_s": end_s if cleared else None, "current_a": 1000.0, **keys}
    return Fault(type=fault_type, inception_s=start_s, stages=stages, **keys)


def settings_of(*elements, **keys):
    named = [{"name": f"E{n + 1}", **element} for n, element in enumerate(elements)]
    return settings_from_dict({"nominal_kv": KV, "line": LINE, "elements": named, **keys})


def run(states, faults, settings, indicators=None, duration_s=0.4, **options):
    options = {"offset_tau_s": 0.04, "rate_hz": 1600.0, **options}
    measurements = make_measurements(states, settings, duration_s=duration_s, **options)
    return replay(measurements, faults, indicators or Indicators(), settings)


def on_fault(settings, fault_type, at, ohms=1e-4, start_s=INCEPTION_S, lasts_s=None, acb=False, options=None, **system):
    """The traces for one fault. With `acb` the channels marked B and C are really C and B."""
    order = [0, 2, 1] if acb else [0, 1, 2]
    real = fault_type.translate(str.maketrans("BC", "CB")) if acb else fault_type
    before, during = solve(**system), solve(real, at, ohms, **system)
    states = [(0, before[0][order], before[1][order]), (start_s, during[0][order], during[1][order])]
    if lasts_s:
        states.append((start_s + lasts_s, before[0][order], NOTHING))
    fault = fault_of(fault_type, start_s, start_s + lasts_s if lasts_s else 0.4, cleared=bool(lasts_s))
    return run(states, [fault], settings, **(options or {}))


def operated(traces):
    return [trace.result.operated for trace in traces]

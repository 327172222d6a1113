"""A two-source line solved exactly by symmetrical components, for the location tests."""

from dataclasses import dataclass

import numpy as np

from records.events.model import Fault, Stage
from records.settings.load import settings_from_dict
from tests.support.signals import A, make_measurements, polar

TO_PHASES = np.array([[1, 1, 1], [1, A * A, A], [1, A, A * A]])
INCEPTION_S = 0.1
EMF = 127e3


@dataclass
class Network:
    z1: complex = 3 + 40j
    z0: complex = 22 + 120j
    b1_us: float = 1e-6
    local: complex = polar(20, 85)
    remote: complex = polar(30, 84)
    remote_deg: float = -12

    def settings(self, line=None, **tables):
        data = {"z1": self.z1, "z0": self.z0, "b1_us": self.b1_us, "length_km": 100} | (line or {})
        return settings_from_dict({"line": {k: v for k, v in data.items() if v is not None}, **tables}, "test")

    def states(self, kind, d, ohm):
        """For each end, the states that tests.support.signals takes."""
        z = np.array([self.z0, self.z1, self.z1])
        y = 1e-6j * self.b1_us * np.array([0.65, 1, 1])
        gamma, surge = np.sqrt(z * y), np.sqrt(z / y)
        sides = []
        for length, source, emf in ((d, self.local, EMF), (1 - d, self.remote, polar(EMF, self.remote_deg))):
            cosh, sinh, zs = np.cosh(gamma * length), np.sinh(gamma * length), source * np.array([1.5, 1, 1])
            divider = cosh + zs * sinh / surge
            sides.append((np.array([0, emf, 0]) / divider, (zs * cosh + surge * sinh) / divider, cosh, sinh))
        thevenin = 1 / sum(1 / side[1] for side in sides)
        healthy = thevenin * sum(side[0] / side[1] for side in sides)
        shunt = np.linalg.solve(TO_PHASES, _admittance(kind, ohm) @ TO_PHASES)
        faulted = np.linalg.solve(np.eye(3) + thevenin[:, None] * shunt, healthy)
        ends = []
        for emf, behind, cosh, sinh in sides:
            ends.append([])
            for start_s, v in ((0, healthy), (INCEPTION_S, faulted)):
                i = (emf - v) / behind
                at_bus = TO_PHASES @ (cosh * v + surge * sinh * i), TO_PHASES @ (cosh * i + sinh * v / surge)
                ends[-1].append((start_s, *at_bus))
        return ends

    def measurements(self, kind, d, ohm, **options):
        return make_measurements(self.states(kind, d, ohm)[0], duration_s=0.25, **options)


def _admittance(kind, ohm):
    faulted = np.array([phase in kind for phase in "ABC"], dtype=float)
    each = np.diag(faulted)
    if not kind.endswith("G"):
        each -= np.outer(faulted, faulted) / faulted.sum()
    return each * (2 if faulted.sum() == 2 else 1) / ohm


def fault_of(kind, inception_s=INCEPTION_S, lasts_s=0.08, **changes):
    fields = {"direction": "forward", "prefault_s": inception_s - 0.005, "current_a": 1000} | changes
    stage = Stage(type=kind, start_s=inception_s, end_s=inception_s + lasts_s)
    return Fault(type=kind, inception_s=inception_s, stages=(stage,), **fields)


def clean(m):
    return np.zeros((3, m.size), dtype=bool)

"""Simulated events on a two-source line, and their diagnoses."""

from dataclasses import replace

import numpy as np

from records.pipeline import diagnose
from records.record import StatusChannel
from records.settings.dump import settings_to_dict
from records.studies.simulation.recorder import simulate
from records.studies.simulation.situations import Fault
from tests.support.damage import with_values

FAULT_TYPES = ("AG", "BG", "CG", "AB", "BC", "CA", "ABG", "BCG", "CAG", "ABC")
EVENT_S = 0.1
QUICK_S = 0.025
# The simulator's line is 4 + 40j Ω.
ZONES = [
    {"name": "Z1", "kind": "mho", "reach": 32, "angle_deg": 84, "delay_s": 0},
    {"name": "Z2", "kind": "mho", "reach": 52, "angle_deg": 84, "delay_s": 0.3},
]
DIRECTIONAL = [{"name": "DOC", "kind": "directional", "pickup_a": 900, "delay_s": 0.3}]


def simulated(situation=Fault, elements=ZONES, settings=None, **values):
    """A record and its settings. The settings hold only the line and the given elements."""
    made = simulate(situation.parse({"signals": True, "rate_hz": 2000, "event_s": EVENT_S} | values))
    line = settings_to_dict(made.settings)["line"]
    return made.local, {"nominal_kv": made.settings.nominal_kv, "line": line, "elements": elements} | (settings or {})


def diagnosed(situation=Fault, **values):
    return diagnose(*simulated(situation, **values))


def conclusion(diagnosis):
    verdict = diagnosis.verdict
    return verdict.outcome, verdict.kind, verdict.causes[0] if verdict.causes else None


def detected(diagnosis):
    return {name for name, indicator in diagnosis.indicators if indicator.detected}


def index_of(record, name):
    return next(channel.index for channel in record.analog if channel.name.upper() == name)


def changed(record, names, change):
    """`change(time_s, values)` replaces the named channels."""
    return with_values(record, lambda c, values: change(record.time_s, values) if c.name.upper() in names else values)


def with_signals(record, **rises_s):
    """Only these status channels, each rising at its time or never (underscores stand for spaces)."""
    status = tuple(
        StatusChannel(
            n, name.replace("_", " "), record.samples, False, np.searchsorted(record.time_s, [at_s] if at_s else [])
        )
        for n, (name, at_s) in enumerate(rises_s.items(), 1)
    )
    return replace(record, status=status)

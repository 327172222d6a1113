"""Which voltages belong to a set of currents."""

from collections import Counter

import numpy as np

from records.signals.mapping.text import features, level_kv, squash
from records.signals.mapping.topology import Topology
from records.signals.mapping.waves import Wave

FIRST_INPUTS = ("", "y", "1")  # where a relay has two voltage inputs, the line's is the first
ALIKE = 0.05  # of the healthy voltage: two sets that stay this close are one bus


def identity(wave: Wave) -> frozenset[str]:
    return features(wave.labels.stem) | features(wave.labels.circuit)


def pair(currents: Wave, voltages: list[Wave], topology: Topology) -> tuple[Wave | None, bool]:
    """The best voltages, and whether another set that behaves differently had as good a claim."""
    if len(voltages) < 2:
        return (voltages[0] if voltages else None), False
    line = topology.line_of(currents.labels.rows[0])
    own, own_kv, own_stem = identity(currents), _kv(currents), squash(currents.labels.stem)
    shared = Counter(feature for wave in voltages for feature in identity(wave) & own)

    def claim(wave: Wave) -> tuple[float, ...]:
        kv, stem = _kv(wave), squash(wave.labels.stem)
        return (
            not (kv and own_kv and kv != own_kv),
            wave.live,
            line is not None and line.voltage == wave.labels.rows[0],
            stem == own_stem,
            round(sum(1 / shared[feature] for feature in identity(wave) & own if shared[feature] < len(voltages)), 6),
            not wave.labels.line_to_line,
            not wave.labels.by_position,
            stem in FIRST_INPUTS,
        )

    claims = [claim(wave) for wave in voltages]
    best = max(claims)
    if not best[0]:
        return None, False
    tied = [wave for wave, made in zip(voltages, claims, strict=True) if made == best]
    chosen = min(tied, key=lambda wave: _distance(currents, wave, voltages))
    unsure = any(wave is not chosen and _differ(chosen, wave) for wave in tied)
    return chosen, unsure and not _adjoin(currents, chosen)


def _kv(wave: Wave) -> float | None:
    return level_kv(wave.labels.stem) or level_kv(wave.labels.circuit)


def _distance(currents: Wave, wave: Wave, voltages: list[Wave]) -> tuple[bool, int]:
    """Recorders list a bay's channels together, the voltages either always first or always last."""
    gap = min(currents.labels.used) - min(wave.labels.used)
    voltages_first = min(min(other.labels.used) for other in voltages) == 0
    return (gap > 0) != voltages_first, abs(gap)


def _adjoin(currents: Wave, voltages: Wave) -> bool:
    return abs(min(currents.labels.used) - min(voltages.labels.used)) <= 4  # three phases and a residual


def _differ(one: Wave, other: Wave) -> bool:
    if one.phasors.shape != other.phasors.shape or not (one.level and other.level):
        return True
    return bool(np.abs(one.magnitudes / one.level - other.magnitudes / other.level).max() > ALIKE)

"""Which voltages belong to a set of currents."""

from collections import Counter
from itertools import pairwise

import numpy as np

from records.signals.mapping.text import features, level_kv, squash
from records.signals.mapping.topology import Topology
from records.signals.mapping.waves import Wave

FIRST_INPUTS = ("", "y", "1")  # where a relay has two voltage inputs, the line's is the first
ALIKE = 0.05  # of the healthy voltage: two sets that stay this close are one bus


def identity(wave: Wave) -> frozenset[str]:
    return features(wave.labels.stem) | features(wave.labels.circuit)


def pair(currents: Wave, waves: list[Wave], topology: Topology) -> tuple[Wave | None, bool]:
    """The best voltages among `waves`, which are in channel order, and whether unlike ones had as good a claim."""
    voltages = [wave for wave in waves if wave.labels.kind == "voltage"]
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
    beside = _beside(currents, waves)
    if beside in tied:
        return beside, False
    first, *others = sorted(tied, key=lambda wave: wave.labels.stem)
    return first, any(_differ(first, wave) for wave in others)


def _kv(wave: Wave) -> float | None:
    return level_kv(wave.labels.stem) or level_kv(wave.labels.circuit)


def _beside(currents: Wave, waves: list[Wave]) -> Wave | None:
    """The voltages that the order of the channels suggests: as many sets of each kind, or bay after bay."""
    own = [wave for wave in waves if wave.labels.kind == "current"]
    voltages = [wave for wave in waves if wave.labels.kind == "voltage"]
    if len(own) == len(voltages):
        return voltages[own.index(currents)]
    kinds = [wave.labels.kind for wave in waves]
    if sum(one != other for one, other in pairwise(kinds)) < 2:
        return None
    at = waves.index(currents)
    side = waves[at::-1] if kinds[0] == "voltage" else waves[at:]
    return next((wave for wave in side if wave.labels.kind == "voltage"), None)


def _differ(one: Wave, other: Wave) -> bool:
    if one.phasors.shape != other.phasors.shape or not (one.level and other.level):
        return True
    return bool(np.abs(one.magnitudes / one.level - other.magnitudes / other.level).max() > ALIKE)

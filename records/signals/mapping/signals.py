"""A bay's status channels as signals: polarity, bounce, and which of the possible trips are real ones."""

import math
from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from records.record import Record, StatusChannel
from records.signals.mapping.analog_names import ALPHABETS
from records.signals.mapping.status_names import Certainty, Meaning, Phase, read_dmf_flag, read_status_name
from records.signals.mapping.topology import Topology
from records.signals.mapping.waves import Wave
from records.signals.roles import Signal

BOUNCE_S = 0.008  # a contact settles within this, and no protection resets and operates again so soon
SPIKE_S = 0.0009  # too short to come from a contact or a relay's processing interval
WITH_TRIP_S = 0.02  # between an element and its trip command: a processing interval and an auxiliary relay
RELAY_WORD = 8  # so many mnemonics make the status channels a relay's word bits
FAULT_RISE = 1.5  # of the current at the start of the record

Intervals = tuple[tuple[float, float | None], ...]
_ABC: tuple[Phase, ...] = ("A", "B", "C")
_POSITIONS = ("breaker_closed", "breaker_open")
_LINE_PROTECTION = (None, "distance", "pilot", "differential")


@dataclass(frozen=True, eq=False)
class Candidate:
    channel: StatusChannel
    meaning: Meaning
    active_low: bool | None = None  # None: judge by the record
    given: bool = False  # by the settings


def find_candidates(record: Record, topology: Topology) -> list[Candidate]:
    flags = dict(topology.status_flags)
    found = []
    for row, channel in enumerate(record.status):
        meaning = read_status_name(channel.name)
        if meaning is None and row in flags:
            meaning = read_dmf_flag(flags[row])
        if meaning:
            found.append(Candidate(channel, meaning))
    if sum(candidate.meaning.mnemonic for candidate in found) >= RELAY_WORD:
        # The rest of a relay word is internal logic, however much it looks like a device number.
        found = [c for c in found if c.meaning.mnemonic or not c.channel.name.isalnum()]
    return found


def _phases(candidates: list[Candidate]) -> dict[int, Phase]:
    """By channel, for names that differ in a letter only, where the letters spell three phases."""
    families: dict[tuple[str, str], list[tuple[str, int]]] = defaultdict(list)
    for candidate in candidates:
        for letter, surroundings in candidate.meaning.letters:
            families[candidate.meaning.role, surroundings].append((letter, candidate.channel.index))
    phases: dict[int, Phase] = {}
    for family in families.values():
        letters = {letter for letter, _ in family}
        if alphabet := next((alphabet for alphabet in ALPHABETS if letters == set(alphabet)), None):
            phases.update({index: _ABC[alphabet.index(letter)] for letter, index in family})
    return phases


def intervals(record: Record, channel: StatusChannel, active_low: bool = False) -> Intervals:
    asserted = channel.initial != active_low
    if not channel.edges.size:
        return ((0.0, None),) if asserted else ()
    times = [0.0] * asserted + record.time_s[channel.edges].tolist()
    spans: list[tuple[float, float]] = []
    for on, off in zip(times[::2], [*times[1::2], math.inf], strict=False):
        spans.append((spans.pop()[0] if spans and on - spans[-1][1] <= BOUNCE_S else on, off))
    return tuple((on, None if off == math.inf else off) for on, off in spans if off - on > SPIKE_S)


def first_rise(spans: Intervals) -> float | None:
    return next((on for on, _ in spans if on > 0), None)


def make_signals(record: Record, candidates: list[Candidate], currents: Wave | None) -> tuple[list[Signal], list[str]]:
    """The signals, and warnings about them."""
    made: list[tuple[Signal, Certainty]] = []
    inverted, stuck = [], []
    phases = _phases(candidates)
    for candidate in candidates:
        channel, meaning = candidate.channel, candidate.meaning
        active_low = candidate.active_low
        if active_low is None:
            active_low = _is_active_low(record, candidate, currents)
        if active_low is None:
            continue
        spans = intervals(record, channel, active_low)
        if meaning.role == "trip" and spans == ((0.0, None),) and not candidate.given:
            stuck += [channel.name] * (meaning.certainty == Certainty.STATED)
            continue  # unwired or latched: evidence neither of a trip nor of none
        if active_low and candidate.active_low is None and channel.edges.size and meaning.certainty == Certainty.STATED:
            inverted.append(channel.name)
        phase = phases.get(channel.index, meaning.phase)
        signal = Signal(channel.index, channel.name, meaning.role, spans, phase, meaning.function, meaning.zone)
        made.append((signal, meaning.certainty))
    warnings = [f"{_some(inverted)}: taken as active low."] if inverted else []
    if stuck:
        warnings.append(f"{_some(stuck)}: asserted throughout, so not used as a trip signal.")
    return _real_trips(made, currents), warnings


def _some(names: list[str]) -> str:
    more = f" and {len(names) - 1} more" if len(names) > 1 else ""
    return f"Status channel '{names[0]}'{more}"


def _is_active_low(record: Record, candidate: Candidate, currents: Wave | None) -> bool | None:
    """None: the name leaves it open and the record does not tell."""
    channel = candidate.channel
    if candidate.meaning.role in _POSITIONS:
        closed_when = _state_with_current(record, channel, currents)
        if closed_when is None:
            return False if candidate.meaning.certainty == Certainty.STATED else None
        return closed_when != (candidate.meaning.role == "breaker_closed")
    if not channel.initial or channel.normal:
        return channel.initial
    if candidate.meaning.role not in ("trip", "start") or not channel.edges.size or not currents or not currents.live:
        return False
    # High through healthy load and dropping during the fault is no leftover of an earlier trip.
    at = int(np.searchsorted(currents.time_s, record.time_s[channel.edges[0]]))
    return bool(currents.magnitudes[:, max(at - 1, 0) : at + 1].max(initial=0.0) > FAULT_RISE * currents.initial)


def _state_with_current(record: Record, channel: StatusChannel, currents: Wave | None) -> bool | None:
    """The state of a position contact while current flows, if it changes as the current starts or stops."""
    if not channel.edges.size or not currents or not currents.live:
        return None
    edge_s = float(record.time_s[channel.edges[0]])
    if currents.flowing[:, 0].all():
        return channel.initial if currents.stops_after(edge_s) else None
    if currents.flowing[:, 0].any() or not currents.starts_after(edge_s):
        return None
    # A fault on an unloaded line also starts a current, but that one stops as the contact changes.
    return None if currents.stops_after(edge_s) else not channel.initial


def _real_trips(made: list[tuple[Signal, Certainty]], currents: Wave | None) -> list[Signal]:
    """An element's output is a trip only with the evidence to show it; otherwise it is a start."""
    stated = [signal for signal, certainty in made if signal.role == "trip" and certainty == Certainty.STATED]
    onsets = sorted({on for signal in stated for on, _ in signal.asserted_s if on > 0})
    judged: list[tuple[Signal, Certainty]] = []
    for signal, certainty in made:
        if signal.role == "trip" and certainty != Certainty.STATED and signal.asserted_s:
            if onsets:
                spans = _with_trips(
                    signal.asserted_s, onsets, WITH_TRIP_S if signal.function in _LINE_PROTECTION else 0.0
                )
            else:
                spans = signal.asserted_s if _trips_alone(signal, certainty, bool(stated), currents) else ()
            signal = replace(signal, asserted_s=spans) if spans else replace(signal, role="start")
        judged.append((signal, certainty))
    demoted = any(signal.role != before.role for (signal, _), (before, _) in zip(judged, made, strict=True))
    if demoted and not stated and not any(signal.role == "trip" and signal.asserted_s for signal, _ in judged):
        # Such names do not mean trips here, so the idle ones are no evidence of restraint either.
        return [replace(signal, role="start") if signal.role == "trip" else signal for signal, _ in judged]
    return [signal for signal, _ in judged]


def _with_trips(spans: Intervals, onsets: list[float], late_s: float) -> Intervals:
    """An element's part in the trips that it rose with: from the trip command on, which is what times a trip.

    Line protection that operates up to `late_s` after another has tripped still vouches for the trip.
    """
    kept = []
    for on, off in spans:
        at = bisect_left(onsets, on - late_s)
        if on > 0 and at < len(onsets) and onsets[at] <= on + WITH_TRIP_S and (off is None or off > onsets[at]):
            kept.append((max(on, onsets[at]), off))
    return tuple(kept)


def _trips_alone(signal: Signal, certainty: Certainty, idle_trips: bool, currents: Wave | None) -> bool:
    """Whether an element tripped though no trip command shows it. `idle_trips`: there is one, and it stayed low."""
    rise = first_rise(signal.asserted_s)
    if rise is None or (idle_trips and certainty < Certainty.OPERATED):
        return False
    trusted = signal.function in _LINE_PROTECTION if idle_trips else signal.function != "other"
    return (certainty == Certainty.OPERATED and trusted) or bool(currents and currents.stops_after(rise))

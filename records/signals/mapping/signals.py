"""A bay's status channels as signals: polarity, bounce, and which of the possible trips are real ones."""

from dataclasses import dataclass, replace

import numpy as np

from records.record import Record, StatusChannel
from records.signals.mapping.status_names import Certainty, Meaning, read_dmf_flag, read_status_name
from records.signals.mapping.topology import Topology
from records.signals.mapping.waves import Wave
from records.signals.roles import Signal

BOUNCE_S = 0.008  # a contact settles within this, and no protection resets and operates again so soon
SPIKE_S = 0.0009  # too short to come from a contact or a relay's processing interval
WITH_TRIP_S = 0.008  # an element leads the trip that it causes by a processing interval or two
FAULT_RISE = 1.5  # of the current at the start of the record

Intervals = tuple[tuple[float, float | None], ...]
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
    return found


def intervals(record: Record, channel: StatusChannel, active_low: bool = False) -> Intervals:
    asserted = channel.initial != active_low
    if not channel.edges.size:
        return ((0.0, None),) if asserted else ()
    times = record.time_s[channel.edges]
    if asserted:
        times = np.concatenate(([0.0], times))
    if times.size % 2:
        times = np.concatenate((times, [np.inf]))
    ons, offs = times[::2], times[1::2]
    if ons.size > 1:
        apart = ons[1:] - offs[:-1] > BOUNCE_S
        ons, offs = ons[np.append(True, apart)], offs[np.append(apart, True)]
    spans = zip(ons.tolist(), offs.tolist(), strict=True)
    return tuple((on, None if off == np.inf else off) for on, off in spans if off - on > SPIKE_S)


def first_rise(spans: Intervals) -> float | None:
    return next((on for on, _ in spans if on > 0), None)


def make_signals(record: Record, candidates: list[Candidate], currents: Wave | None) -> tuple[list[Signal], list[str]]:
    """The signals, and warnings about them."""
    made: list[tuple[Signal, Certainty]] = []
    inverted, stuck = [], []
    colours = any(candidate.meaning.phase and _is_yellow(candidate.channel.name) for candidate in candidates)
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
        phase = "C" if colours and meaning.phase == "B" and not _is_yellow(channel.name) else meaning.phase
        signal = Signal(channel.index, channel.name, meaning.role, spans, phase, meaning.function, meaning.zone)
        made.append((signal, meaning.certainty))
    warnings = [f"{_some(inverted)}: taken as active low."] if inverted else []
    if stuck:
        warnings.append(f"{_some(stuck)}: asserted throughout, so not used as a trip signal.")
    return _real_trips(made, currents), warnings


def _is_yellow(name: str) -> bool:
    """Where there is a phase Y, B is blue: the third phase."""
    return "y" in name.lower().replace("_", " ").replace("-", " ").split()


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
    flowing = currents.flowing.all(axis=0)
    if flowing[0]:
        return channel.initial if currents.stops_after(edge_s) else None
    return None


def _real_trips(made: list[tuple[Signal, Certainty]], currents: Wave | None) -> list[Signal]:
    """An element's output is a trip only with the evidence to show it; otherwise it is a start."""
    trips = [(signal, certainty) for signal, certainty in made if signal.role == "trip"]
    if all(certainty == Certainty.STATED for _, certainty in trips):
        return [signal for signal, _ in made]
    stated = [signal for signal, certainty in trips if certainty == Certainty.STATED]
    pulses = [(on, np.inf if off is None else off) for signal in stated for on, off in signal.asserted_s if on > 0]

    def is_trip(signal: Signal, certainty: Certainty) -> bool:
        rise = first_rise(signal.asserted_s)
        if certainty == Certainty.STATED or not signal.asserted_s:
            return True
        if rise is None:
            return False
        if pulses:
            return any(on - WITH_TRIP_S <= rise <= off for on, off in pulses)
        if certainty == Certainty.OPERATED and (not stated or signal.function in _LINE_PROTECTION):
            return signal.function != "other" or bool(currents and currents.stops_after(rise))
        return (not stated or certainty == Certainty.OPERATED) and bool(currents and currents.stops_after(rise))

    starts = {signal.index for signal, certainty in trips if not is_trip(signal, certainty)}
    if starts and not stated and not any(signal.asserted_s and signal.index not in starts for signal, _ in trips):
        # These names do not mean trips here, so the idle ones are no evidence of restraint either.
        starts |= {signal.index for signal, certainty in trips if certainty < Certainty.OPERATED}
    return [replace(signal, role="start") if signal.index in starts else signal for signal, _ in made]

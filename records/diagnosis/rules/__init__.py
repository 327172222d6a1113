"""The verdict rules. Each is a small function that concludes or passes; the first to conclude decides."""

from collections.abc import Iterator
from dataclasses import replace

from records.diagnosis.episodes import Episode
from records.diagnosis.finding import Finding
from records.diagnosis.place import Place
from records.diagnosis.rules import external_trip, fault_without_trip, internal_trip, no_fault


def apply_rules(episode: Episode, place: Place | None) -> Finding:
    """The finding if the episode's fault lies at `place`."""
    for name, finding in _conclusions(episode, place):
        if finding:
            return replace(finding, rule=name)
    raise AssertionError("the last rule of each list always concludes")


def _conclusions(episode: Episode, place: Place | None) -> Iterator[tuple[str, Finding | None]]:
    fault, trip = episode.fault, episode.trip
    if fault is None or place is None:
        if trip is None:
            return ((rule.__name__, rule(episode)) for rule in no_fault.WITHOUT_TRIP)
        return ((rule.__name__, rule(episode, trip)) for rule in no_fault.WITH_TRIP)
    if trip is None:
        return ((rule.__name__, rule(episode, fault, place)) for rule in fault_without_trip.RULES)
    if place == "on_line":
        return ((rule.__name__, rule(episode, fault, trip)) for rule in internal_trip.RULES)
    return ((rule.__name__, rule(episode, fault, trip, place)) for rule in external_trip.RULES)

"""It tripped for a fault beyond the remote bus or behind it: right only as a timed backup."""

from records.diagnosis.account import IMPEDANCE_ERROR, INSTANTANEOUS_S, TIME_ERROR_S
from records.diagnosis.episodes import Episode
from records.diagnosis.finding import (
    ALL_SETTINGS,
    EVENT_LOG,
    LONGER_RECORD,
    REMOTE_RECORD,
    TRIP_SIGNAL,
    Finding,
    maloperation,
    undecided,
)
from records.diagnosis.model import Outcome
from records.diagnosis.place import UNIT_FUNCTIONS, Place
from records.diagnosis.rules.functions import can_blame, other_function
from records.diagnosis.rules.timing import HIGH_SPEED_S, TIMER_ERROR
from records.elements.mho import Mho
from records.elements.trace import ElementTrace
from records.events.model import Fault, Trip
from records.events.polarity import ended_with_our_opening
from records.events.words import duration_text


def _looks_towards(trace: ElementTrace, place: Place) -> bool:
    element = trace.element
    if element.direction == "none" or (isinstance(element, Mho) and element.offset > 0):
        return True
    return (element.direction == "reverse") == (place == "behind")


def timed_backup(episode: Episode, fault: Fault, trip: Trip, place: Place) -> Finding | None:
    took_s = trip.time_s - fault.inception_s
    if trip.time_s > episode.end_s + episode.account.cycle_s + TIME_ERROR_S:
        return None  # the fault had gone, and its timers should have reset
    for trace in sorted(episode.account.tripping, key=lambda trace: -trace.result.delay_s):
        delay_s, margin = trace.result.delay_s, episode.margin(trace)
        sees_it = margin is not None and margin > -IMPEDANCE_ERROR and _looks_towards(trace, place)
        if sees_it and delay_s >= INSTANTANEOUS_S and took_s >= delay_s * (1 - TIMER_ERROR) - TIME_ERROR_S:
            text = f"It persisted, and {trace.element.name} tripped as a timed backup after {duration_text(took_s)}."
            return Finding("correct_operation", text, confidence="medium" if trip.basis == "currents" else "high")
    return None


def opening_without_signal(episode: Episode, fault: Fault, trip: Trip, place: Place) -> Finding | None:
    if trip.basis != "currents":
        return None
    text = "The current stopped, but no trip signal shows whether this relay or another protection opened the line."
    return undecided(text, TRIP_SIGNAL)


def direction_in_doubt(episode: Episode, fault: Fault, trip: Trip, place: Place) -> Finding | None:
    """With the relay's own settings the polarity is taken as stated. A recorder's CTs are often the other way round."""
    account, line = episode.account, episode.account.settings.line
    if place != "behind" or not fault.direction:
        return None
    if line and line.series_compensated:
        return undecided("A series capacitor can make a forward fault measure as reverse.", REMOTE_RECORD)
    if account.knows_relay:
        return None
    check = "a check of the CT polarity against a known load flow"
    if ended_with_our_opening(account.events.scene, fault):
        text = "The voltage came back as the current stopped, as for a forward fault seen through reversed CTs."
        return undecided(text, check)
    if episode.functions & UNIT_FUNCTIONS and line is None:
        name = other_function(episode) or "a unit scheme"
        return undecided(f"The trip was by {name}, which took the fault as internal: the CTs may be reversed.", check)
    return None


def tripped_by_another_function(episode: Episode, fault: Fault, trip: Trip, place: Place) -> Finding | None:
    name = other_function(episode)
    if name is None:
        return None
    text = f"The trip was by {name}, which is not replayed; the distance elements are not to blame."
    if episode.functions <= UNIT_FUNCTIONS and any(
        ends and ends.kind == "through" for ends in episode.account.events.ends
    ):
        return maloperation("unwanted_trip", f"{text} Both ends' currents show that the fault was outside the line.")
    leans: Outcome | None = "maloperation" if episode.functions <= UNIT_FUNCTIONS else None
    return undecided(text, f"the records and settings of {name}", leans)


def inception_not_recorded(episode: Episode, fault: Fault, trip: Trip, place: Place) -> Finding | None:
    if fault.prefault_s is not None:
        return None
    return undecided("The record begins during the fault, so the trip may have been a timed backup.", LONGER_RECORD)


def backup_not_known(episode: Episode, fault: Fault, trip: Trip, place: Place) -> Finding | None:
    took_s = trip.time_s - fault.inception_s
    text = f"The trip came after {duration_text(took_s)}"
    if took_s > HIGH_SPEED_S and not episode.account.knows_relay:
        return undecided(f"{text}, which may be a backup element's delay.", ALL_SETTINGS, "correct_operation")
    if not can_blame(episode):
        return undecided(f"{text}, from a function that the record does not name.", EVENT_LOG, "maloperation")
    return None


def not_its_to_clear(episode: Episode, fault: Fault, trip: Trip, place: Place) -> Finding:
    text = f"The relay tripped after {duration_text(trip.time_s - fault.inception_s)}, for a fault not its to clear."
    if place == "behind" and not episode.replayed and ended_with_our_opening(episode.account.events.scene, fault):
        caveat = "The fault ended as the current stopped, so confirm the recorded CT polarity."
        return maloperation("unwanted_trip", f"{text} {caveat}", "medium")
    return maloperation("unwanted_trip", text, "high" if episode.account.knows_relay else "medium")


RULES = (
    timed_backup,
    opening_without_signal,
    direction_in_doubt,
    tripped_by_another_function,
    inception_not_recorded,
    backup_not_known,
    not_its_to_clear,
)

"""A fault, and no trip: right unless one was due."""

from records.diagnosis.episodes import Episode
from records.diagnosis.finding import (
    ALL_SETTINGS,
    EVENT_LOG,
    LONGER_RECORD,
    TRIP_SIGNAL,
    Finding,
    maloperation,
    undecided,
)
from records.diagnosis.model import Confidence
from records.diagnosis.place import Place
from records.diagnosis.rules.timing import GRADING_STEP_S, allowed_s, clearly_late_from_s, in_time_until_s
from records.elements.current import CurrentElement
from records.events.model import Fault
from records.events.words import duration_text

BREAKER_S = 0.08  # from a trip to the last pole of a usual breaker


def _lasted(episode: Episode, fault: Fault) -> str:
    at_least = "at least " if fault.cleared_s is None or fault.prefault_s is None else ""
    return f"It lasted {at_least}{duration_text(episode.end_s - fault.inception_s)}"


def _failure(episode: Episode, text: str) -> Finding:
    if not episode.account.events.observed.has_trip_signal:
        text = f"{text[:-1]}; with no trip signal, the relay cannot be told from its breaker."
        return undecided(text, TRIP_SIGNAL, "maloperation")
    line = episode.account.settings.line
    if line and line.series_compensated:
        return undecided(text, "the relay's series-compensation logic, which may block a zone", "maloperation")
    if episode.fault and episode.fault.cleared_s is None and episode.end_s - episode.start_s < GRADING_STEP_S:
        return maloperation("failure_to_trip", f"{text} It may have tripped, late, after the record ends.", "medium")
    return maloperation("failure_to_trip", text, "high" if episode.account.knows_relay else "medium")


def earth_fault_left_standing(episode: Episode, fault: Fault, place: Place) -> Finding | None:
    """Distance relays on such networks hold their ground loops back until a second earth fault."""
    if not fault.unearthed or any(isinstance(due.trace.element, CurrentElement) for due in episode.replayed):
        return None
    text = f"{_lasted(episode, fault)}. The network is not earthed, so one earth fault calls for no distance trip."
    return Finding("correct_restraint", text, confidence="medium")


def backup_did_not_trip(episode: Episode, fault: Fault, place: Place) -> Finding | None:
    due = episode.backup_due
    if place != "beyond" or due is None or episode.end_s < clearly_late_from_s(episode, due) + BREAKER_S:
        return None
    delay = duration_text(due.trip_s - fault.inception_s)
    return _failure(
        episode, f"{_lasted(episode, fault)}, and the backup trip that {due.name} owed after {delay} never came."
    )


def left_to_others(episode: Episode, fault: Fault, place: Place) -> Finding | None:
    if place == "on_line":
        return None
    account, text = episode.account, f"{_lasted(episode, fault)}; the relay did not trip"
    if episode.opened_s is not None and not account.knows_relay:
        return undecided(f"{text}, yet the line's current stopped with it.", EVENT_LOG, "correct_restraint")
    if place == "beyond" and not account.knows_relay and episode.end_s - fault.inception_s > GRADING_STEP_S:
        return undecided(f"{text}, though a backup trip may have been due.", ALL_SETTINGS, "correct_restraint")
    confidence: Confidence = "high" if account.knows_relay else "medium"
    return Finding("correct_restraint", f"{text}, and no trip was due.", confidence=confidence)


def opened_by_something_else(episode: Episode, fault: Fault, place: Place) -> Finding | None:
    due, opened_s = episode.due, episode.opened_s
    limit_s = in_time_until_s(episode, due) if due else fault.inception_s + allowed_s(episode)
    if opened_s is None or (opened_s > limit_s + BREAKER_S and episode.account.tripping):
        return None
    text = (
        f"The current stopped after {duration_text(opened_s - fault.inception_s)}, but no recorded trip signal rose: "
        "another protection opened the line, or the signal is not wired."
    )
    return undecided(text, EVENT_LOG)


def due_trip_never_came(episode: Episode, fault: Fault, place: Place) -> Finding | None:
    due = episode.due
    if due is None or episode.end_s < clearly_late_from_s(episode, due):
        return None
    delay = duration_text(due.trip_s - fault.inception_s)
    return _failure(
        episode, f"{_lasted(episode, fault)} and the relay did not trip, though {due.name} should have after {delay}."
    )


def outlasted_the_time_allowed(episode: Episode, fault: Fault, place: Place) -> Finding | None:
    limit_s = allowed_s(episode)
    if episode.end_s - fault.inception_s <= limit_s or episode.due:
        return None
    text = f"{_lasted(episode, fault)}, past the {duration_text(limit_s)} allowed, and the relay did not trip."
    account = episode.account
    if not account.knows_relay and not account.settings.scheme.max_clearing_s:
        return undecided(text, ALL_SETTINGS, "maloperation")
    return _failure(episode, text)


def record_ends_too_soon(episode: Episode, fault: Fault, place: Place) -> Finding | None:
    if fault.cleared_s is not None:
        return None
    text = f"{_lasted(episode, fault)}, and the waveforms end before a trip was overdue."
    return undecided(text, LONGER_RECORD, "maloperation" if episode.due else None)


def gone_before_a_trip_was_due(episode: Episode, fault: Fault, place: Place) -> Finding:
    if episode.due and episode.end_s > in_time_until_s(episode, episode.due):
        text = f"{_lasted(episode, fault)}, a little longer than {episode.due.name} needs, and the relay did not trip."
        return undecided(text, "the relay's stated operating time for this fault", "maloperation")
    if not episode.account.tripping:
        return undecided(f"{_lasted(episode, fault)}, and the relay did not trip.", ALL_SETTINGS)
    return Finding(
        "correct_restraint", f"{_lasted(episode, fault)} and was gone before a trip was due.", confidence="medium"
    )


RULES = (
    earth_fault_left_standing,
    backup_did_not_trip,
    left_to_others,
    opened_by_something_else,
    due_trip_never_came,
    outlasted_the_time_allowed,
    record_ends_too_soon,
    gone_before_a_trip_was_due,
)

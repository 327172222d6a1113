"""How long a relay may take."""

from records.diagnosis.account import INSTANTANEOUS_S, TIME_ERROR_S
from records.diagnosis.episodes import Episode, Replayed
from records.elements.current import CurrentElement

TIMER_ERROR = 0.05  # of a delay: the tolerance of an inverse curve
HIGH_SPEED_S = 0.12  # any main protection trips within this
GRADING_STEP_S = 0.5  # the longest usual zone 2 time
AFTER_ZONE_2_S = 0.1  # for it to measure and to trip
SWING_RELEASE_S = 0.2  # a relay that a swing has blocked may take this long to be sure of a fault


def in_time_until_s(episode: Episode, due: Replayed) -> float:
    """A real relay filters and counts for up to a cycle longer than the replay."""
    measured_s = max(due.trip_s, episode.start_s + episode.account.cycle_s)
    return measured_s + episode.account.cycle_s + TIME_ERROR_S + TIMER_ERROR * due.trace.result.delay_s


def clearly_late_from_s(episode: Episode, due: Replayed) -> float:
    swinging = episode.fault is not None and episode.fault.during_swing
    return in_time_until_s(episode, due) + episode.account.cycle_s + TIME_ERROR_S + SWING_RELEASE_S * swinging


def allowed_s(episode: Episode) -> float:
    """How long a fault on the line may stand: the first delayed step, or an overcurrent element that is timing."""
    account = episode.account
    if account.settings.scheme.max_clearing_s:
        return account.settings.scheme.max_clearing_s
    delays_s = [
        trace.result.delay_s
        for trace in account.tripping
        if trace.element.direction != "reverse" and trace.result.delay_s >= INSTANTANEOUS_S
    ]
    timing_s = [trace.result.delay_s for trace in episode.picked_up() if isinstance(trace.element, CurrentElement)]
    delay_s = max(min(delays_s, default=GRADING_STEP_S), min(timing_s, default=0.0))
    return delay_s * (1 + TIMER_ERROR) + AFTER_ZONE_2_S

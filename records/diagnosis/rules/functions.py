"""Functions that are not replayed, so that their trips are named and not blamed on the elements that are."""

from records.diagnosis.episodes import Episode
from records.elements.current import CurrentElement
from records.events.words import listed

_NAMES = {
    "differential": "differential protection",
    "pilot": "the pilot scheme",
    "intertrip": "an intertrip",
    "manual": "a manual opening",
    "out_of_step": "out-of-step tripping",
    "switch_onto_fault": "switch-onto-fault logic",
    "breaker_failure": "breaker-failure protection",
    "pole_disagreement": "pole-disagreement protection",
    "overcurrent": "overcurrent protection",
    "earth_fault": "earth-fault protection",
}


def other_function(episode: Episode) -> str | None:
    """What tripped, if the signals say that it was none of the replayed elements."""
    replayed = {"distance"}
    if any(isinstance(trace.element, CurrentElement) for trace in episode.account.tripping):
        replayed |= {"overcurrent", "earth_fault"}
    if not episode.functions or episode.functions & replayed:
        return None
    return listed([name for function, name in _NAMES.items() if function in episode.functions]) or None


def by_whom(episode: Episode) -> str:
    name = other_function(episode)
    return f" by {name}" if name else ""


def can_blame(episode: Episode) -> bool:
    """Whether the trip is known to be this relay's own, and not a function of which nothing is known."""
    return episode.account.knows_relay or "distance" in episode.functions

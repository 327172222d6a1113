"""Resistance in the fault carries the impedance out of a zone, or under its top."""

from records.diagnosis.causes.base import Explanation, Question
from records.diagnosis.model import Evidence
from records.events.words import ohms_text

NOTABLE_SHARE = 0.25  # of the line's impedance: less stays inside any usual zone


def added_resistance_ohm(question: Question) -> float | None:
    """What the loop measured beyond the line's own resistance, if that is enough to matter."""
    location, line = question.location, question.episode.account.settings.line
    if location is None or location.apparent_ohm is None or line is None:
        return None
    added_ohm = abs(location.apparent_ohm.r - line.z1.r * (location.per_unit or 0.0))
    return added_ohm if added_ohm > NOTABLE_SHARE * abs(line.z1.value) else None


def explain(question: Question) -> Explanation | None:
    location, added_ohm = question.location, added_resistance_ohm(question)
    if not question.blind or location is None or location.apparent_ohm is None or added_ohm is None:
        return None
    text = f"The faulted loop measured {ohms_text(location.apparent_ohm.value)}"
    if location.fault_resistance_ohm is not None:
        text += f", from a fault resistance of about {location.fault_resistance_ohm:.3g} Ω"
    step = "Widen the resistive reach as far as the load allows, or add a directional earth-fault element."
    return Explanation(
        "fault_resistance",
        "because of fault resistance",
        Evidence(text=f"{text}.", time_s=location.window_s[1]),
        step,
    )

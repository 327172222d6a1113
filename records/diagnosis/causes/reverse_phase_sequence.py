"""The phases rotate against the relay's wiring, which reverses every cross-polarised torque."""

from records.diagnosis.causes.base import Explanation, Question
from records.diagnosis.model import Evidence
from records.elements.directional import Directional


def explain(question: Question) -> Explanation | None:
    found, account = question.indicators.reverse_phase_sequence, question.episode.account
    rotation = found.voltage_rotation or found.current_rotation
    elements = [trace.element for trace in account.tripping if isinstance(trace.element, Directional)]
    # An element wired for the other rotation, or with one stopgap reversal, is right as it is.
    crossed = [
        ((element.rotation or account.settings.rotation) != rotation)
        ^ element.reverse_currents
        ^ element.reverse_voltages
        for element in elements
    ]
    if not found.conflicts_with_relay or (elements and not any(crossed)):
        return None
    if not (question.blind or (question.unwanted and question.place != "beyond")):
        return None
    torques = ", ".join(f"{t.phase} {t.as_wired:+.2f} instead of {t.as_it_should_be:+.2f}" for t in found.torques)
    evidence = Evidence(text=f"The torques as wired are: {torques}.", time_s=question.episode.start_s)
    step = (
        "Transpose two incoming phases, or set the relay for the true rotation. Until then reverse the directional "
        "element's currents or its voltages, not both. Check differential protection and metering too."
    )
    return Explanation(
        "reverse_phase_sequence", "with the phase sequence reversed", evidence if torques else None, step
    )

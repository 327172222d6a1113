"""Current from the far end magnifies a fault's resistance."""

from records.diagnosis.causes.base import Explanation, Question
from records.diagnosis.causes.fault_resistance import added_resistance_ohm
from records.diagnosis.model import Evidence

NOTABLE_FACTOR = 2.0


def explain(question: Question) -> Explanation | None:
    location, added_ohm = question.location, added_resistance_ohm(question)
    if not question.blind or location is None or added_ohm is None or not location.fault_resistance_ohm:
        return None
    factor = added_ohm / location.fault_resistance_ohm
    if factor < NOTABLE_FACTOR:
        return None
    text = f"Infeed from the far end made the fault resistance look {factor:.1f} times as large."
    step = "Check the resistive reaches against the strongest remote source."
    return Explanation("infeed", "with infeed from the far end", Evidence(text=text, time_s=location.window_s[1]), step)

"""A close three-phase fault leaves nothing to polarise an element with."""

from records.diagnosis.causes.base import Explanation, Question
from records.diagnosis.model import Evidence
from records.events.words import listed


def explain(question: Question) -> Explanation | None:
    fault = question.fault
    names = [trace.element.name for trace in question.episode.account.tripping if trace.result.dead_zone]
    if fault is None or fault.voltage_pu is None or not names or not (question.blind or question.place == "behind"):
        return None
    text = f"The fault left {fault.voltage_pu:.3f} pu of voltage, too little to polarise {listed(names)}."
    step = "Give the element voltage memory, or add a non-directional high-set stage for close faults."
    return Explanation(
        "voltage_dead_zone", "in its voltage dead zone", Evidence(text=text, time_s=fault.inception_s), step
    )

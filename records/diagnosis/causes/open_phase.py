"""Load through one or two phases has the sequence currents of a fault."""

from records.diagnosis.causes.base import Explanation, Question


def explain(question: Question) -> Explanation | None:
    found = question.indicators.open_phase
    if not question.unwanted or not question.episode.under(found):
        return None
    where = (
        "Patrol the line for a broken conductor or jumper"
        if found.kind == "broken_conductor"
        else "Check the breaker's poles"
    )
    step = f"{where}, and keep earth-fault and negative-sequence elements above, or slower than, open-phase currents."
    return Explanation("open_phase", "on an open phase", None, step)

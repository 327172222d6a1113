"""One CT, or all three, connected the wrong way round."""

from records.diagnosis.causes.base import Explanation, Question


def explain(question: Question) -> Explanation | None:
    if not question.indicators.ct_polarity.detected or not (question.unwanted or question.blind):
        return None
    step = "Prove each CT's polarity and star point against a known load flow, and correct the wiring."
    return Explanation("ct_polarity", "with a CT reversed", None, step)

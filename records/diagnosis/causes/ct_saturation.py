"""A saturated CT shrinks the current and turns it forward."""

from records.diagnosis.causes.base import Explanation, Question


def explain(question: Question) -> Explanation | None:
    if question.fault is None or not question.episode.under(question.indicators.ct_saturation):
        return None
    step = "Check the CT's knee point and burden against this fault current and its offset."
    return Explanation("ct_saturation", "with a CT saturated", None, step)

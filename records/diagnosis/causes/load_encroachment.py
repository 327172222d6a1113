"""Steady, balanced load inside an element's characteristic."""

from records.diagnosis.causes.base import Explanation, Question


def explain(question: Question) -> Explanation | None:
    if not question.unwanted or question.fault or not question.episode.under(question.indicators.load_encroachment):
        return None
    step = "Set the element clear of the greatest load, with a shorter reach or a load cut-out."
    return Explanation("load_encroachment", "on load", None, step)

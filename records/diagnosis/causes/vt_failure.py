"""The relay measured a voltage that the system did not have."""

from records.diagnosis.causes.base import Explanation, Question


def explain(question: Question) -> Explanation | None:
    if not question.episode.under(question.indicators.vt_failure):
        return None
    step = (
        "Inspect the VT, its fuses or miniature breaker and its wiring, and check that VT supervision blocks the zones."
    )
    return Explanation("vt_failure", "on a failed VT supply", None, step)

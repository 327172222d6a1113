"""It lost its direction."""

from records.diagnosis.causes.base import Explanation, Question


def explain(question: Question) -> Explanation | None:
    if not question.unwanted or question.place != "behind":
        return None
    step = (
        "Test the relay's directional decision with this record, and check its polarity and any echo or blocking logic."
    )
    return Explanation("reverse_fault", "for a fault behind it", None, step)

"""It reached past the remote bus without waiting."""

from records.diagnosis.causes.base import Explanation, Question


def explain(question: Question) -> Explanation | None:
    if not question.unwanted or question.place != "beyond":
        return None
    if any(not replayed.delayed for replayed in question.episode.replayed):
        step = "Shorten the instantaneous reach, or tilt its top, so that it stops short of the remote bus."
    else:
        step = (
            "These settings do not reach the fault: check those in service, the CT and VT ratios, and any pilot scheme."
        )
    return Explanation("overreach", "by overreaching", None, step)

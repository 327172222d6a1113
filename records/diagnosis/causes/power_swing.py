"""A swing carried the impedance into a zone, or kept a fault's element blocked or resetting."""

from records.diagnosis.causes.base import Explanation, Question
from records.diagnosis.model import Evidence
from records.events.words import duration_text, listed


def explain(question: Question) -> Explanation | None:
    episode, swing = question.episode, question.indicators.swing
    if not (question.fault.during_swing if question.fault else episode.under(swing)):
        return None
    if not question.unwanted:
        due = episode.due
        if not (question.blind or (due and episode.account.settings.blocks_on_swing(due.name))):
            return None
        step = "Check that swing blocking is released by a fault, and that a delayed element rides through the beats."
        return Explanation("power_swing", "during a power swing", None, step)
    dwells = [
        f"{dwell.element} for {duration_text(dwell.dwell_s)} against its delay of {duration_text(dwell.delay_s)}"
        + " (set to be blocked)" * dwell.blocked
        for dwell in swing.dwells
    ]
    evidence = Evidence(text=f"The swing stayed in {listed(dwells)}.", time_s=episode.end_s) if dwells else None
    step = "Block the zones that the swing enters, or find out why the blocking did not hold."
    return Explanation("power_swing", "on a power swing", evidence, step)

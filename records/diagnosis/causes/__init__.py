"""Why a relay maloperated. Each cause is one module with an `explain` function, and one line of CAUSES."""

from records.diagnosis.causes import (
    ct_polarity,
    ct_saturation,
    fault_resistance,
    infeed,
    load_encroachment,
    mutual_coupling,
    open_phase,
    overreach,
    power_swing,
    reverse_fault,
    reverse_phase_sequence,
    voltage_dead_zone,
    vt_failure,
)
from records.diagnosis.causes.base import Explanation, Question
from records.diagnosis.episodes import Episode
from records.diagnosis.model import Kind
from records.diagnosis.place import Place

# Root causes first: what falsified the relay's inputs, then the state of the system, then where the fault was.
CAUSES = (
    vt_failure.explain,
    reverse_phase_sequence.explain,
    ct_polarity.explain,
    open_phase.explain,
    power_swing.explain,
    load_encroachment.explain,
    ct_saturation.explain,
    voltage_dead_zone.explain,
    mutual_coupling.explain,
    fault_resistance.explain,
    infeed.explain,
    overreach.explain,
    reverse_fault.explain,
)


def explain(episode: Episode, kind: Kind, place: Place | None) -> list[Explanation]:
    """Never empty: with no cause found, the one explanation is `unexplained`."""
    question = Question(episode, kind, place)
    return [found for cause in CAUSES if (found := cause(question))] or [_unexplained(question)]


def _unexplained(question: Question) -> Explanation:
    if question.episode.under(question.indicators.ct_open):
        return Explanation(
            "unexplained", "with a CT circuit open", None, "Make the open CT circuit safe and repair it."
        )
    if question.unwanted and question.fault is None and question.episode.under(question.indicators.inrush):
        return Explanation("unexplained", "on magnetising inrush", None, "Check the relay's second-harmonic restraint.")
    if question.unwanted:
        step = "Read the relay's event log, and check its inputs, its DC supply and its trip wiring."
    else:
        step = "Check the settings in service, then test the relay, its blocking inputs and its trip circuit."
    return Explanation("unexplained", "for no reason that the waveforms show", None, step)

"""Where in a record to look first."""

from records.analysis import Analysis
from records.diagnosis.model import Diagnosis
from records.report.svg.frame import Span
from records.report.svg.lines import Guide

_USUAL_CYCLE_S = 0.02
_CYCLES_BEFORE, _CYCLES_AFTER = 3, 6  # enough to see the state on either side
_WORTH_ZOOMING = 0.7  # an event that fills more of the record than this is shown with all of it
_LEGIBLE_CYCLES = 30  # across a plot; more run together, and RMS values tell more
_SETTLED_CYCLES = 2  # after inception, a phasor's window is wholly in the fault


def cycle_s(analysis: Analysis) -> float:
    if analysis.measurements:
        return analysis.measurements.cycle_s
    return 1 / analysis.record.frequency_hz if analysis.record.frequency_hz else _USUAL_CYCLE_S


def whole_span(analysis: Analysis) -> Span:
    return 0.0, analysis.record.duration_s or _USUAL_CYCLE_S


def event_span(analysis: Analysis) -> Span:
    """From a little before the first thing that happened to a little after the last."""
    diagnosis, whole = analysis.diagnosis, whole_span(analysis)
    times = [moment.time_s for moment in diagnosis.timeline]
    times += [whole[1] for fault in diagnosis.faults if fault.cleared_s is None]
    if (swing := diagnosis.indicators.swing).detected:
        times += [swing.start_s or 0.0, swing.end_s or whole[1]]
    span = _around(analysis, times) if times else whole
    return span if 0 < span[1] - span[0] < _WORTH_ZOOMING * whole[1] else whole


def is_long(analysis: Analysis) -> bool:
    start_s, stop_s = event_span(analysis)
    return analysis.measurements is not None and stop_s - start_s > _LEGIBLE_CYCLES * cycle_s(analysis)


def close_span(analysis: Analysis) -> Span:
    """A few cycles about the decisive moment."""
    return _around(analysis, [key_time_s(analysis) + cycles * cycle_s(analysis) for cycles in (-2, 1)])


def key_time_s(analysis: Analysis) -> float:
    """What the verdict rests on: the settled fault that the trip answered, else the trip, else the trigger."""
    diagnosis = analysis.diagnosis
    trip_s = first_trip_s(diagnosis)
    faults = [
        fault
        for fault in diagnosis.faults
        if trip_s is None or (fault.inception_s <= trip_s and (fault.cleared_s is None or trip_s <= fault.cleared_s))
    ]
    if faults and faults[0].location:
        time_s = faults[0].location.window_s[1]
    elif faults:
        time_s = min(faults[0].inception_s + _SETTLED_CYCLES * cycle_s(analysis), faults[0].stages[0].end_s)
    elif trip_s is not None:
        time_s = trip_s
    else:
        timed = (each.time_s for each in diagnosis.verdict.evidence if each.time_s)
        time_s = next(timed, analysis.record.trigger_s or analysis.record.duration_s / 2)
    return min(max(time_s, 0.0), analysis.record.duration_s)


def first_trip_s(diagnosis: Diagnosis) -> float | None:
    observed = diagnosis.observed
    return observed.trips[0].time_s if observed.trip_s is None and observed.trips else observed.trip_s


def landmarks(diagnosis: Diagnosis) -> tuple[Guide, ...]:
    faults = [Guide(fault.inception_s, f"{fault.type} fault") for fault in diagnosis.faults]
    trips = [
        Guide(trip.time_s, "Trip (inferred)" if trip.basis == "currents" else "Trip")
        for trip in diagnosis.observed.trips
    ]
    return tuple(sorted(faults + trips, key=lambda guide: guide.at))


def _around(analysis: Analysis, times: list[float]) -> Span:
    cycle = cycle_s(analysis)
    stop = min(max(times) + _CYCLES_AFTER * cycle, whole_span(analysis)[1])
    return max(min(times) - _CYCLES_BEFORE * cycle, 0.0), stop

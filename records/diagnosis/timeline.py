"""Everything that happened, in order."""

from collections.abc import Iterator

from records.diagnosis.model import Moment
from records.elements.trace import ElementTrace
from records.events.model import Fault, Indicators, Observed
from records.events.words import code_text, listed, some

MOST_PICKUPS = 4  # of one element; a long swing repeats the same one


def timeline(
    faults: tuple[Fault, ...], indicators: Indicators, observed: Observed, traces: tuple[ElementTrace, ...]
) -> tuple[Moment, ...]:
    moments = [*_system(faults, indicators), *_replay(traces), *_observed(observed)]
    return tuple(sorted(moments, key=lambda moment: moment.time_s))


def _system(faults: tuple[Fault, ...], indicators: Indicators) -> Iterator[Moment]:
    for fault in faults:
        began = "is under way" if fault.prefault_s is None else "is there on closing" if fault.onto_fault else "begins"
        yield Moment(time_s=fault.inception_s, kind="inception", text=f"{fault.type} fault {began}")
        for stage in fault.stages[1:]:
            yield Moment(time_s=stage.start_s, kind="evolution", text=f"Fault becomes {stage.type}")
        if fault.cleared_s is not None:
            yield Moment(time_s=fault.cleared_s, kind="cleared", text=f"{fault.stages[-1].type} fault ends")
    for name, indicator in indicators:
        if indicator.detected and indicator.start_s:
            text = code_text(name)
            yield Moment(time_s=indicator.start_s, kind="condition", text=f"{text[0].upper()}{text[1:]} begins")


def _replay(traces: tuple[ElementTrace, ...]) -> Iterator[Moment]:
    for trace in traces:
        name = trace.element.name
        for pickup in trace.result.pickups[:MOST_PICKUPS]:
            text = (
                f"{name} picks up on {listed(pickup.loops[:3]) or 'its input'}{', blocked' * pickup.blocked} (replay)"
            )
            yield Moment(time_s=pickup.start_s, kind="pickup", text=text)
            if pickup.trip_s is not None and trace.element.trips:
                yield Moment(time_s=pickup.trip_s, kind="replay_trip", text=f"{name} trips (replay)")


def _observed(observed: Observed) -> Iterator[Moment]:
    for trip in observed.trips:
        source = {"signal": some(trip.signals, 2), "caller": "as stated", "currents": "inferred from the currents"}
        yield Moment(time_s=trip.time_s, kind="trip", text=f"Trip ({source[trip.basis]})")
    for pole in observed.poles:
        yield Moment(time_s=pole.opened_s, kind="interruption", text=f"Phase {pole.phase} current stops")
        if pole.reclosed_s is not None:
            text = f"Phase {pole.phase} recloses after {pole.reclosed_s - pole.opened_s:.3f} s"
            yield Moment(time_s=pole.reclosed_s, kind="reclose", text=text)

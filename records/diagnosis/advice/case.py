"""One maloperation, as the remedies see it."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from records.diagnosis.account import IMPEDANCE_ERROR
from records.diagnosis.model import Change, Diagnosis
from records.elements.replay import replay
from records.elements.trace import ElementTrace
from records.events.model import Fault
from records.settings.model import Settings
from records.signals.measurements import Measurements

REPLAY_LAG_S = 0.04  # a real relay may trip up to two cycles before the replay's full-cycle filter does


@dataclass(frozen=True)
class Proposal:
    """A change that has yet to be proved."""

    text: str
    changes: tuple[Change, ...]
    cost: Callable[[Settings], str]  # of the changed settings; worked out only if the proof holds
    wiring: bool = False


@dataclass(frozen=True, eq=False)
class Case:
    diagnosis: Diagnosis
    settings: Settings
    m: Measurements
    traces: tuple[ElementTrace, ...]  # of the elements that trip

    @property
    def unwanted(self) -> bool:
        return self.diagnosis.verdict.kind == "unwanted_trip"

    @property
    def about_s(self) -> float:
        """The unwanted trip's time, or the inception of the fault that it was late for."""
        return self.diagnosis.verdict.about_s or 0.0

    @cached_property
    def fault(self) -> Fault | None:
        begun = [fault for fault in self.diagnosis.faults if fault.inception_s <= self.about_s]
        return begun[-1] if begun and self.about_s <= self.end_of(begun[-1]) + REPLAY_LAG_S else None

    def end_of(self, fault: Fault) -> float:
        return self.m.time(self.m.size) if fault.cleared_s is None else fault.cleared_s

    @cached_property
    def window_s(self) -> tuple[float, float]:
        """When no element should have tripped, or when one should have."""
        if not self.unwanted:
            return (self.fault.inception_s, self.end_of(self.fault)) if self.fault else (0.0, 0.0)
        ends_s = (self.end_of(fault) + REPLAY_LAG_S for fault in self.diagnosis.faults)
        quiet_s = max((end_s for end_s in ends_s if end_s < self.about_s), default=0.0)
        return self.fault.inception_s if self.fault else quiet_s, self.about_s + REPLAY_LAG_S

    def trips_of(self, trace: ElementTrace) -> list[float]:
        start_s, end_s = self.window_s
        times = (pickup.trip_s for pickup in trace.result.pickups)
        return [time_s for time_s in times if time_s is not None and start_s <= time_s <= end_s]

    @cached_property
    def tripping(self) -> tuple[ElementTrace, ...]:
        """The elements that the replay trips in the window."""
        return tuple(trace for trace in self.traces if self.trips_of(trace))

    def firm(self, traces: Iterable[ElementTrace]) -> list[ElementTrace]:
        """Those further inside their boundary than the measuring error."""
        return [trace for trace in traces if (trace.margin_between(*self.window_s) or 0.0) >= IMPEDANCE_ERROR]

    def measured_ohm(self, trace: ElementTrace) -> Iterator[tuple[bool, complex]]:
        """(ground loop, impedance) of each loop that is measuring when the element is nearest to operating."""
        start_s, end_s = self.window_s
        part = slice(self.m.index(start_s), self.m.index(end_s) + 1)
        if trace.impedance is None or np.isnan(trace.sustained[part]).all():
            return
        at = part.start + int(np.nanargmax(trace.sustained[part]))
        for row in np.flatnonzero(~np.isnan(trace.margins[:, at])).tolist():
            yield row < 3, complex(trace.impedance[row, at])

    def replayed(self, settings: Settings, names: Iterable[str]) -> tuple[ElementTrace, ...]:
        """Only the named elements, since the others would come out as before."""
        wanted = set(names)
        some = settings.model_copy(update={"elements": tuple(e for e in settings.elements if e.name in wanted)})
        return replay(self.m, self.diagnosis.faults, self.diagnosis.indicators, some)


def stepped(value: float, up: bool) -> float:
    """To three figures, rounded to the safe side."""
    step = 10.0 ** (math.floor(math.log10(max(value, 1e-6))) - 2)
    return float(f"{(math.ceil if up else math.floor)(value / step) * step:.3g}")

"""What a cause is asked, and what it answers."""

from dataclasses import dataclass

from records.diagnosis.episodes import Episode
from records.diagnosis.model import Cause, Evidence, Kind
from records.diagnosis.place import Place
from records.elements.distance import Distance
from records.elements.trace import ElementTrace
from records.events.model import Fault, Indicators, Location


@dataclass(frozen=True)
class Explanation:
    cause: Cause
    phrase: str  # completes "it tripped …" or "it did not trip …"
    evidence: Evidence | None  # beyond the indicator's own summary
    next_step: str


@dataclass(frozen=True, eq=False)
class Question:
    episode: Episode
    kind: Kind
    place: Place | None

    @property
    def unwanted(self) -> bool:
        return self.kind == "unwanted_trip"

    @property
    def fault(self) -> Fault | None:
        return self.episode.fault

    @property
    def location(self) -> Location | None:
        return self.episode.where.location if self.episode.where else None

    @property
    def indicators(self) -> Indicators:
        return self.episode.account.events.indicators

    @property
    def blind(self) -> bool:
        """It failed or was late, and so is the replay: what the relay measured explains it."""
        due = self.episode.due
        return not self.unwanted and (due is None or (due.delayed and self.place == "on_line"))

    @property
    def zones(self) -> list[ElementTrace]:
        """The forward distance elements, quickest first."""
        zones = [
            trace
            for trace in self.episode.account.tripping
            if isinstance(trace.element, Distance) and trace.element.direction != "reverse"
        ]
        return sorted(zones, key=lambda trace: trace.element.delay_s)

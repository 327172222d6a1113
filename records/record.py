"""A record as it was read: samples, channel descriptions and the files that came with it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from records.arrays import BoolArray, FloatArray, IntArray

SideFileKind = Literal["hdr", "inf", "dmf", "rio", "xrio", "toml"]


@dataclass(frozen=True, eq=False)
class AnalogChannel:
    """Samples stay in their stored form and are scaled on demand, so memory follows the file's size."""

    index: int  # 1-based position among the analog channels
    name: str
    unit: str
    raw: NDArray[Any]
    multiplier: float = 1.0
    offset: float = 0.0
    phase: str = ""
    circuit: str = ""
    skew_s: float = 0.0
    primary: float = 1.0
    secondary: float = 1.0
    side: Literal["primary", "secondary"] | None = None  # None: the file does not say
    raw_limits: tuple[float, float] | None = None
    gap_marker: float | None = None

    @property
    def values(self) -> FloatArray:
        """A new array in `unit`, on the stated `side`, with NaN at the gaps."""
        return self.values_in(slice(None))

    def values_in(self, samples: slice | IntArray) -> FloatArray:
        raw = self.raw[samples]
        values = raw.astype(np.float64)
        values *= self.multiplier
        values += self.offset
        if self.gap_marker is not None:
            values[raw == self.gap_marker] = np.nan
        return values


@dataclass(frozen=True, eq=False)
class StatusChannel:
    """Kept as its changes, since most status channels never move."""

    index: int  # 1-based position among the status channels
    name: str
    samples: int
    initial: bool
    edges: IntArray  # the samples that differ from the one before
    phase: str = ""
    circuit: str = ""
    normal: bool = False

    @classmethod
    def from_values(cls, index: int, name: str, values: BoolArray) -> Self:
        return cls(index, name, values.size, bool(values[0]), np.flatnonzero(np.diff(values)) + 1)

    @property
    def values(self) -> BoolArray:
        flips = np.zeros(self.samples, dtype=np.bool_)
        flips[self.edges] = True
        values: BoolArray = np.logical_xor.accumulate(flips) ^ self.initial
        return values


@dataclass(frozen=True)
class Segment:
    """Samples start to stop (exclusive), taken at about one rate."""

    start: int
    stop: int
    rate_hz: float
    waveform: bool = True  # False where the recorder stored RMS values or a trend
    pause_s: float = 0.0  # the recorder paused this long before the segment, and `time_s` leaves that time out


@dataclass(frozen=True)
class SideFile:
    kind: SideFileKind
    name: str
    text: str


@dataclass(frozen=True, eq=False)
class Record:
    source: str
    time_s: FloatArray  # from the first sample, strictly rising
    analog: tuple[AnalogChannel, ...]
    status: tuple[StatusChannel, ...]
    segments: tuple[Segment, ...]  # cover every sample, in order
    frequency_hz: float | None = None  # None: the file does not say
    station: str = ""
    device: str = ""
    revision: str = "1999"
    file_type: str = "BINARY"
    start: datetime | None = None  # naive unless the file states its zone
    trigger_s: float | None = None
    side_files: tuple[SideFile, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def samples(self) -> int:
        return int(self.time_s.size)

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1]) if self.time_s.size else 0.0

    def side_file(self, kind: SideFileKind) -> SideFile | None:
        return next((file for file in self.side_files if file.kind == kind), None)

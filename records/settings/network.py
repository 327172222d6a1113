"""The protected line and the system around it."""

from typing import Literal

from pydantic import NonNegativeFloat, PositiveFloat

from records.settings.base import Impedance, Table


class Line(Table):
    """Impedances and susceptances are those of the whole line."""

    z1: Impedance
    z0: Impedance | None = None
    length_km: PositiveFloat | None = None
    z0m: Impedance | None = None  # mutual with a parallel line
    b1_us: NonNegativeFloat | None = None
    b0_us: NonNegativeFloat | None = None
    series_compensated: bool = False


class Source(Table):
    z1: Impedance
    z0: Impedance | None = None


class System(Table):
    local_source: Source | None = None
    remote_source: Source | None = None
    radial: bool = False
    earthing: Literal["effective", "resistance", "compensated", "isolated"] = "effective"
    max_load_a: PositiveFloat | None = None
    max_load_deg: float = 30.0

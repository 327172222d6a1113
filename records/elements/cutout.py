"""The load cut-out."""

from typing import Annotated, Literal

from records.settings.base import AnyCase, Impedance, Number, Positive, Table, within


class LoadCutout(Table):
    """Two wedges, for export and import, that open from `origin` along an axis."""

    OHMS = ("start", "reverse_start")

    start: Positive  # along the axis, from the origin
    half_angle_deg: Annotated[Number, within(1, 80)]
    axis_deg: Annotated[Number, within(-60, 60)] = 0.0
    front: Annotated[Literal["straight", "arc"], AnyCase] = "straight"
    reverse_start: Positive | None = None  # default: start
    reverse_half_angle_deg: Annotated[Number, within(1, 80)] | None = None
    reverse_axis_deg: Annotated[Number, within(120, 240)] | None = None
    origin: Impedance = Impedance(r=0, x=0)

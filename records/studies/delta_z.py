"""The ΔZ family in the impedance plane, and the constants of its short window."""

import math
from typing import Annotated, Any, Literal

from pydantic import Field, WithJsonSchema

from records.elements.delta_z import forward_circle, reverse_circle
from records.elements.short_window import difference_lag
from records.report.svg.plane import Curve, Point, circle, plane_svg
from records.report.svg.style import COLOURS, Style
from records.result import Result
from records.studies.definition import Inputs, require, study
from records.studies.drawing import LINE, straight
from records.studies.quantities import (
    MAX_LIST,
    SMALLEST,
    Hertz,
    Inductive,
    Kilovolts,
    Listed,
    Phasor,
    about,
    phase_volts,
)

_REVERSE_DASH = (5.0, 3.0)
_K_SCHEMAS = [{"type": "number", "minimum": 0.5}, {"type": "string", "examples": ["inf", "0.5, 1, 2"]}]

KValues = Annotated[
    tuple[Annotated[float, Field(ge=0.5, allow_inf_nan=True)], ...],
    Field(min_length=1, max_length=MAX_LIST),
    Listed,
    WithJsonSchema({"anyOf": [*_K_SCHEMAS, {"type": "array", "items": {"anyOf": _K_SCHEMAS}, "maxItems": MAX_LIST}]}),
    about("Values of k", note="from 0.5 to inf, separated by commas"),
]
USUAL_K: Any = (0.5, 0.75, 1, 2, "inf")  # as JSON writes it, for the schema; defaults are validated too
ShownK = Annotated[float | Literal["inf"], about("k")]


def shown_k(k: float) -> float | Literal["inf"]:
    """JSON has no infinity."""
    return "inf" if math.isinf(k) else k


def is_straight(k: float) -> bool:
    return k - 0.5 < SMALLEST


def resistive_cover(source: complex, reach: complex, k: float, fault: complex) -> float | None:
    """How far the forward characteristic lies to the right of a fault inside it. None: it never closes."""
    if is_straight(k):
        normal = (source + reach) / abs(source + reach)
        return ((reach - fault) / normal).real / normal.real if normal.real > SMALLEST else None
    centre, radius = forward_circle(source, reach, k)
    return centre.real - fault.real + math.sqrt(max(radius**2 - (centre.imag - fault.imag) ** 2, 0))


class DeltaZInputs(Inputs):
    source: Annotated[Inductive, about("Zs behind the relay", "Ω")]
    reach: Annotated[Inductive, about("Reach Zy", "Ω")]
    ahead: Annotated[Inductive | None, about("Zs′, everything in front", "Ω", "for reverse faults")] = None
    k: KValues = USUAL_K
    position: Annotated[float, about("Fault for the resistive cover", "pu", "of the reach", ge=0, le=1)] = 0.5


class Characteristic(Result):
    """No centre and no radius at k = 0.5, where it is a straight line through Zy."""

    k: ShownK
    centre: Annotated[Phasor | None, about("Centre", "Ω")] = None
    radius: Annotated[float | None, about("Radius", "Ω")] = None
    resistive_cover: Annotated[float | None, about("Resistive cover", "Ω")]
    reverse_centre: Annotated[Phasor | None, about("Reverse centre", "Ω")] = None
    reverse_radius: Annotated[float | None, about("Reverse radius", "Ω")] = None


class Characteristics(Result):
    characteristics: Annotated[tuple[Characteristic, ...], about("Characteristics (a straight line at k = 0.5)")]


def forward_curve(source: complex, reach: complex, k: float, n: int) -> Curve:
    """In the nth colour. A circle much larger than the system may run out of the view."""
    style, label, size = Style(COLOURS[n % len(COLOURS)]), f"k = {k:g}".replace("inf", "∞"), abs(source + reach)
    if is_straight(k):
        return Curve(straight(reach, 1j * (source + reach), size), label, style, fit=False)
    centre, radius = forward_circle(source, reach, k)
    return circle(centre, radius, label, style, fit=radius < 2 * size)


def _draw(given: DeltaZInputs, result: Characteristics) -> str:
    shapes: list[Curve | Point] = []
    size = abs(given.source + given.reach)
    for n, (k, one) in enumerate(zip(given.k, result.characteristics, strict=True)):
        shapes.append(forward_curve(given.source, given.reach, k, n))
        if one.reverse_centre and one.reverse_radius:
            dashed = Style(COLOURS[n % len(COLOURS)], _REVERSE_DASH)
            shapes.append(
                circle(one.reverse_centre.value, one.reverse_radius, "", dashed, one.reverse_radius < 2 * size)
            )
    shapes += [
        Curve([-given.source, 0j, given.reach], style=LINE),
        Point(-given.source, "−Zs"),
        Point(given.reach, "Zy"),
    ]
    if given.ahead:
        shapes += [Curve([], "reverse faults", Style(dash=_REVERSE_DASH)), Point(given.ahead, "Zs′")]
    return plane_svg(shapes, title="ΔZ characteristics")


@study("ΔZ characteristics", {"source": "10@85", "reach": "32@80", "ahead": "65@82", "k": "0.5,0.75,1,2,inf"}, _draw)
def delta_z(given: DeltaZInputs) -> Characteristics:
    """Where a ΔZ element operates for forward and for reverse faults, for any k."""
    if given.ahead:
        require(abs(given.ahead) > abs(given.reach), "ahead", "it includes the line, so it must exceed the reach")
    rows = []
    for k in given.k:
        circles = {}
        if not is_straight(k):
            centre, radius = forward_circle(given.source, given.reach, k)
            circles = {"centre": Phasor.of(centre), "radius": radius}
            if given.ahead:
                centre, radius = reverse_circle(given.ahead, given.reach, k)
                circles |= {"reverse_centre": Phasor.of(centre), "reverse_radius": radius}
        cover = resistive_cover(given.source, given.reach, k, given.position * given.reach)
        rows.append(Characteristic.model_validate(circles | {"k": shown_k(k), "resistive_cover": cover}))
    return Characteristics(characteristics=tuple(rows))


class WindowInputs(Inputs):
    per_cycle: Annotated[int, about("Samples a cycle N", ge=8, le=100_000)]
    angle_deg: Annotated[float, about("Angle of the reach", "°", ge=1, lt=90)]
    kv: Kilovolts
    k: Annotated[float, about("k", note="finite; the sum has no threshold at ∞", ge=0.5, le=1000)] = 1
    frequency_hz: Hertz = 50


class Difference(Result):
    lag: Annotated[float, about("Lag p", "samples")]
    lead_deg: Annotated[float, about("Lead", "°")]
    scale: Annotated[float, about("1 / (2·sin(pπ/N))")]


class ShortWindow(Result):
    lag: Annotated[float, about("Lag p that gives the angle", "samples")]
    ground_threshold_vs: Annotated[float, about("Threshold of the sum, ground loops", "V·s")]
    phase_threshold_vs: Annotated[float, about("Threshold of the sum, phase loops", "V·s")]
    differences: Annotated[tuple[Difference, ...], about("That lag, and the whole lags beside it")]


@study("ΔZ short window", {"per_cycle": 24, "angle_deg": 80, "kv": 220})
def delta_z_window(given: WindowInputs) -> ShortWindow:
    """The current difference that stands in for the reach's angle, and the threshold of the half-cycle sum."""
    lag = float(difference_lag(given.angle_deg, given.per_cycle))
    per_volt_s = 2 * math.sqrt(2) / (2 * math.pi * given.frequency_hz) * given.k
    lags = sorted({max(math.floor(lag), 1), round(lag, 9), math.ceil(lag - 1e-9)} - {0})
    angles = [math.pi * p / given.per_cycle for p in lags]
    return ShortWindow(
        lag=lag,
        ground_threshold_vs=per_volt_s * phase_volts(given.kv),
        phase_threshold_vs=per_volt_s * given.kv * 1000,
        differences=tuple(
            Difference(lag=p, lead_deg=90 - math.degrees(turn), scale=1 / (2 * math.sin(turn)))
            for p, turn in zip(lags, angles, strict=True)
        ),
    )

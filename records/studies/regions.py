"""Where infeed and load put the measured impedance. Both are Möbius maps of the ratio q of two emfs."""

import math
from collections.abc import Callable
from typing import Annotated, Any, Literal

import numpy as np

from records.arrays import ComplexArray
from records.elements.cutout import LoadCutout
from records.report.svg.plane import Curve, Point, plane_svg
from records.report.svg.style import GUIDE, nth_style
from records.result import Result
from records.settings.dump import toml_pairs
from records.studies.as_settings import RelaySettings, checked_settings, ohms, rounded
from records.studies.definition import Inputs, require, study
from records.studies.drawing import LINE, SHADE, distance_zones, zone_curves
from records.studies.quantities import SMALLEST, Bounds, Complex, Inductive, Phasor, Share, about, degrees, polar, turns

_STEPS = 61  # along each side of a region; odd, so that the middle is among them
_LIGHTEST_SHARE = 0.02  # of the largest δ; lighter load is far outside any picture
_CLEARANCE_DEG = 5.0  # between φ3 and imported load: over twice the measuring error
_NARROWEST_DEG = 1.0  # the least half-angle that a cut-out can be set to
_ANY_ZONE = {"name": "zone", "kind": "mho", "reach": 1, "angle_deg": 80}


class Limits(Inputs):
    q_min: Annotated[float, about("Lowest |q|", note="q is the far emf over the relay's own", ge=0.1, le=10)] = 0.9
    q_max: Annotated[float, about("Highest |q|", ge=0.1, le=10)] = 1.1
    max_delta_deg: Annotated[float, about("Largest |arg q|", "°", ge=1, le=120)] = 30

    def grid(self, low_deg: float, high_deg: float) -> ComplexArray:
        """Values of q: rows by magnitude, columns by angle."""
        require(self.q_min <= self.q_max, "q_min", "it must not exceed the highest |q|")
        return np.outer(np.linspace(self.q_min, self.q_max, _STEPS), turns(np.linspace(low_deg, high_deg, _STEPS)))


def _rim(grid: ComplexArray) -> ComplexArray:
    return np.concatenate([grid[0], grid[:, -1], grid[-1, ::-1], grid[::-1, 0]])


class Arc(Result):
    """No centre and no radius where it is straight."""

    limit: Annotated[str, about("Limit")]
    centre: Annotated[Phasor | None, about("Centre", "Ω")] = None
    radius: Annotated[float | None, about("Radius", "Ω")] = None


def _arc(limit: str, to_ohms: Callable[[complex], complex], on_it: complex, mirror: complex | None) -> Arc:
    """A Möbius map takes its pole's mirror image in a circle or line to the centre of that curve's image."""
    if mirror is None:
        return Arc(limit=limit)
    return Arc(limit=limit, centre=Phasor.of(to_ohms(mirror)), radius=abs(to_ohms(on_it) - to_ohms(mirror)))


def _arcs(limits: Limits, to_ohms: Callable[[complex], complex], pole: complex) -> tuple[Arc, ...]:
    sides = [
        (f"|q| = {size:g}", -size * pole / abs(pole), size**2 / pole.conjugate())
        for size in (limits.q_min, limits.q_max)
    ]
    for angle_deg in (-limits.max_delta_deg, limits.max_delta_deg):
        sides.append((f"arg q = {angle_deg:g}°", 0j, pole.conjugate() * polar(1, 2 * angle_deg)))
    return tuple(
        _arc(limit, to_ohms, on_it, mirror if abs(mirror - pole) > SMALLEST else None) for limit, on_it, mirror in sides
    )


class _InfeedNetwork(Inputs):
    source: Annotated[Inductive, about("Own source Z1", "Ω")]
    line: Annotated[Inductive, about("Line Zl", "Ω")]
    infeed: Annotated[Inductive, about("Source Z3 at the remote bus", "Ω")]
    beyond: Annotated[Inductive, about("Zk from the remote bus to the fault", "Ω")]
    q: Annotated[Complex, about("q = E3/E1 of one case")] = 1


class InfeedInputs(Limits, _InfeedNetwork):
    settings: Annotated[RelaySettings | None, about("Settings", note="their zones are checked")] = None

    @property
    def pole(self) -> complex:
        """The q at which the relay's current vanishes."""
        return (self.infeed + self.beyond) / self.beyond

    def impedance(self, q: Any) -> Any:
        return self.line + (q * (self.source + self.line) + self.infeed) / (self.pole - q)

    def region(self) -> ComplexArray:
        inside = self.q_min <= abs(self.pole) <= self.q_max and abs(degrees(self.pole)) <= self.max_delta_deg
        require(not inside, "q_max", "the relay's current can vanish within these limits, so the region has no bound")
        region: ComplexArray = self.impedance(self.grid(-self.max_delta_deg, self.max_delta_deg))
        return region


class Cover(Result):
    name: Annotated[str, about("Zone")]
    covers: Annotated[Literal["all", "part", "none"], about("Covers")]
    margin: Annotated[Bounds, about("Margin inside (+) or outside (−), over its reach")]


class Infeed(Result):
    impedance: Annotated[Phasor, about("Impedance seen at q", "Ω")]
    distribution: Annotated[Phasor, about("Fault current over relay current at q")]
    r: Annotated[Bounds, about("R over the region", "Ω")]
    x: Annotated[Bounds, about("X over the region", "Ω")]
    mho_reach: Annotated[float | None, about("Plain mho at the line angle that covers it", "Ω")]
    arcs: Annotated[tuple[Arc, ...], about("The region's four arcs")]
    zones: Annotated[tuple[Cover, ...], about("Zones")]


def _draw_infeed(given: InfeedInputs, result: Infeed) -> str:
    true = given.line + given.beyond
    region = Curve(_rim(given.region()), "seen with infeed", nth_style(0, fill=2 * SHADE), closed=True)
    points = Point(given.line, "remote bus"), Point(true, "fault"), Point(result.impedance.value, "seen at q")
    line = Curve([0j, given.line, true], style=LINE)
    return plane_svg([region, *zone_curves(given.settings), line, *points], title="Infeed region")


@study(
    "Infeed region",
    {"source": "10@85", "line": "20@75", "infeed": "15@85", "beyond": "12@75", "q": "1.05@-20"},
    _draw_infeed,
)
def infeed(given: InfeedInputs) -> Infeed:
    """Where zones 2 and 3 see a fault beyond the remote bus, as the source there varies."""
    region = given.region().ravel()
    seen = given.impedance(given.q)
    along = (region / polar(1, degrees(given.line))).real
    zones = []
    for zone in distance_zones(given.settings):
        margin = Bounds.of(zone.zone_margin(region, given.settings.line if given.settings else None))
        zones.append(
            Cover(
                name=zone.name,
                covers="all" if margin.low >= 0 else "part" if margin.high >= 0 else "none",
                margin=margin,
            )
        )
    return Infeed(
        impedance=Phasor.of(seen),
        distribution=Phasor.of((seen - given.line) / given.beyond),
        r=Bounds.of(region.real),
        x=Bounds.of(region.imag),
        mho_reach=(np.abs(region) ** 2 / along).max() if (along > 0).all() else None,
        arcs=_arcs(given, given.impedance, given.pole),
        zones=tuple(zones),
    )


class _LoadNetwork(Inputs):
    behind: Annotated[Inductive, about("Z1 behind the relay", "Ω")]
    ahead: Annotated[Inductive, about("Z2 in front of it", "Ω", "the line and the far source")]
    q: Annotated[Complex | None, about("q = E2/E1 of one case", note="a negative angle exports")] = None


class LoadInputs(Limits, _LoadNetwork):
    margin: Annotated[Share, about("The cut-out starts at this share of the way to the load")] = 0.85

    def impedance(self, q: Any) -> Any:
        return (self.ahead + q * self.behind) / (1 - q)


class LoadRegion(Result):
    impedance: Annotated[Phasor | None, about("Impedance seen at q", "Ω")]
    midpoint: Annotated[Phasor, about("Midpoint of −Z1…Z2", "Ω")]
    axis_deg: Annotated[float, about("Tilt of the axis", "°")]
    start: Annotated[float, about("From the midpoint to the load, along the axis", "Ω")]
    half_angle_deg: Annotated[float, about("Half-angle of the wedge", "°")]
    max_left_deg: Annotated[float, about("Largest φ3 that is clear of imported load", "°")]
    arcs: Annotated[tuple[Arc, ...], about("The region's arcs")]
    load_cutout: Annotated[dict[str, Any], about("Cut-out", hidden=True)]
    toml: Annotated[str, about("To add to a zone's settings")]


def load_curves(given: LoadInputs) -> list[Curve]:
    lightest = _LIGHTEST_SHARE * given.max_delta_deg
    rim = _rim(given.grid(lightest, given.max_delta_deg))
    return [Curve(given.impedance(q), "load", nth_style(0, fill=SHADE), True, fit=False) for q in (rim, rim.conj())]


def _draw_load(given: LoadInputs, result: LoadRegion) -> str:
    middle, axis = result.midpoint.value, polar(2 * result.start, result.axis_deg)
    wedges = LoadCutout.model_validate(result.load_cutout).wedges(2 * abs(axis))
    shapes: list[Curve | Point] = [
        *load_curves(given),
        *(Curve(wedge, "cut-out", nth_style(1), fit=False) for wedge in wedges),
        Curve([middle - axis, middle + axis], "axis", GUIDE),
        Curve([-given.behind, 0j, given.ahead], style=LINE),
        Point(-given.behind, "−Z1"),
        Point(given.ahead, "Z2"),
        *([Point(result.impedance.value, "seen at q")] if result.impedance else []),
    ]
    return plane_svg(shapes, title="Load region", width=720, height=360)


@study("Load region and cut-out", {"behind": "20@85", "ahead": "60@80", "q": "0.95@-30"}, _draw_load)
def load_region(given: LoadInputs) -> LoadRegion:
    """Where load lies between two sources, and the cut-out on its tilted axis."""
    require(given.q is None or abs(given.q - 1) > SMALLEST, "q", "at q = 1 no load flows, so there is no impedance")
    total, middle = given.behind + given.ahead, (given.ahead - given.behind) / 2
    axis = -1j * total / abs(total)
    start = abs(total) / (2 * math.tan(math.radians(given.max_delta_deg / 2)))
    exported, imported = given.impedance(given.grid(-given.max_delta_deg, given.max_delta_deg)[:, [0, -1]]).T
    on_axis = (exported - middle) / axis
    half_angle_deg = np.abs(np.angle(on_axis, deg=True)).max()
    cutout = {
        "start": float(min(given.margin * start, on_axis.real.min())),
        "half_angle_deg": float(max(half_angle_deg, _NARROWEST_DEG)),
        "axis_deg": degrees(axis),
        "origin": ohms(middle),
    }
    cutout = rounded(cutout)
    checked_settings({"elements": [_ANY_ZONE | {"load_cutout": cutout}]})
    return LoadRegion(
        impedance=None if given.q is None else Phasor.of(given.impedance(given.q)),
        midpoint=Phasor.of(middle),
        axis_deg=degrees(axis),
        start=start,
        half_angle_deg=half_angle_deg,
        max_left_deg=(np.angle(imported, deg=True) % 360).min() - _CLEARANCE_DEG,
        arcs=_arcs(given, given.impedance, 1 + 0j),
        load_cutout=cutout,
        toml=toml_pairs({"load_cutout": cutout}),
    )

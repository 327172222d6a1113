"""A complex plane at equal scale: impedances, powers, phasors."""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from records.arrays import ComplexArray, FloatArray
from records.report.svg import markup
from records.report.svg.frame import BELOW, LEFT, RIGHT, Frame, Labels, heading, padded
from records.report.svg.style import INK, Style, nth_style

_TURN: ComplexArray = np.exp(2j * np.pi * np.arange(360) / 360)
_FAR_PX = 1e6  # renderers lose a path whose coordinates are far beyond this


@dataclass(frozen=True, eq=False)
class Curve:
    points: ComplexArray | Sequence[complex]  # NaN leaves a gap
    label: str = ""  # for the legend
    style: Style | None = None  # None: the next of the palette
    closed: bool = False
    fit: bool = True  # False: it may run out of the view


@dataclass(frozen=True)
class Point:
    at: complex
    label: str = ""  # written beside it
    colour: str = INK
    marker: bool = True
    fit: bool = True


def circle(centre: complex, radius: float, label: str = "", style: Style | None = None, fit: bool = True) -> Curve:
    return Curve(centre + radius * _TURN, label, style, closed=True, fit=fit)


def plane_svg(
    shapes: Sequence[Curve | Point],
    *,
    title: str,
    x_label: str = "R (Ω)",
    y_label: str = "X (Ω)",
    view: Sequence[complex] | None = None,
    width: int = 560,
    height: int = 440,
) -> str:
    """`height` is that of the plotting area. It shows the points in `view`, else the origin and the shapes that fit."""
    curves = [shape for shape in shapes if isinstance(shape, Curve)]
    styles = [curve.style or nth_style(n) for n, curve in enumerate(curves)]
    head, top = heading(title, [(curve.label, style) for curve, style in zip(curves, styles, strict=True)], width)
    frame = _equal_frame(_fitted(shapes) if view is None else np.array(view), top, width - LEFT - RIGHT, height)
    drawn = (_curve(frame, curve, style) for curve, style in zip(curves, styles, strict=True))
    labels = Labels(frame)
    points = [_point(frame, labels, shape) for shape in shapes if isinstance(shape, Point)]
    # One step on both axes, so that the grid is square.
    axes = frame.x_axis(x_label, pitch=36) + frame.y_axis(y_label, pitch=36)
    return markup.document(width, frame.bottom + BELOW, title, [head, axes, frame.clip(drawn), frame.border(), *points])


def _fitted(shapes: Sequence[Curve | Point]) -> ComplexArray:
    kept = [shape.points if isinstance(shape, Curve) else [shape.at] for shape in shapes if shape.fit]
    return np.concatenate([np.asarray(points, dtype=np.complex128) for points in ([0j], *kept)])


def _equal_frame(points: ComplexArray, top: float, width: float, height: float) -> Frame:
    points = points[np.isfinite(points)] if np.isfinite(points).any() else np.zeros(1, dtype=np.complex128)
    low, high = complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())
    size, middle = high - low, (low + high) / 2
    per_px = padded(0, max(size.real / width, size.imag / height), 0.14)[1]
    half = complex(width, height) * per_px / 2
    low, high = middle - half, middle + half
    return Frame(LEFT, top, width, height, (low.real, high.real), (low.imag, high.imag))


def _curve(frame: Frame, curve: Curve, style: Style) -> str:
    points = np.asarray(curve.points, dtype=np.complex128)
    x, y = frame.x(points.real), frame.y(points.imag)
    with np.errstate(all="ignore"):
        if not (style.fill or curve.closed):
            return markup.path(*_inside(frame, x, y), style)
        nearer = _FAR_PX / np.maximum(np.hypot(x, y), _FAR_PX)
        return markup.path(x * nearer, y * nearer, style, curve.closed)


def _inside(frame: Frame, x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A polyline's parts in the frame (Liang and Barsky): dashing a locus out to infinity stalls a PDF viewer."""
    enter, leave = np.zeros(x[1:].size), np.ones(x[1:].size)
    for values, edges in ((x, (frame.left - 1, frame.right + 1)), (y, (frame.top - 1, frame.bottom + 1))):
        shares = (np.array(edges)[:, None] - values[:-1]) / np.diff(values)
        enter, leave = np.maximum(enter, shares.min(axis=0)), np.minimum(leave, shares.max(axis=0))
    seen = enter <= leave
    joined = seen & np.append(False, (seen & (leave == 1))[:-1])
    # Each segment gives a break and its start, unless it carries on from the last, and then its end.
    kept = np.column_stack([seen & ~joined, seen & ~joined, seen])
    along = np.column_stack([np.full(seen.size, np.nan), enter, leave])
    return (x[:-1, None] + along * np.diff(x)[:, None])[kept], (y[:-1, None] + along * np.diff(y)[:, None])[kept]


def _point(frame: Frame, labels: Labels, point: Point) -> str:
    x, y = frame.x(point.at.real), frame.y(point.at.imag)
    if not (cmath.isfinite(point.at) and frame.left <= x <= frame.right and frame.top <= y <= frame.bottom):
        return ""
    dot = markup.tag("circle", cx=x, cy=y, r=3.5, fill=point.colour, stroke="#fff") if point.marker else ""
    return dot + (labels.place(x, y, point.label, point.colour) if point.label else "")

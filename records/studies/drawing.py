"""Shapes that several studies' pictures share."""

import numpy as np

from records.arrays import ComplexArray
from records.elements.distance import Distance
from records.report.svg.plane import Curve
from records.report.svg.style import INK, Style, nth_style
from records.settings.model import Settings

SHADE = 0.1  # light enough for the grid and other shapes to show through
LINE = Style(INK, width=2)


def straight(through: complex, direction: complex, reach: float) -> ComplexArray:
    """A straight line that runs out of any view of about the size `reach`."""
    far = direction / abs(direction) * 20 * reach
    return np.array([through - far, through + far])


def distance_zones(settings: Settings | None) -> list[Distance]:
    return [element for element in settings.elements if isinstance(element, Distance)] if settings else []


def zone_curves(settings: Settings | None) -> list[Curve]:
    """Every zone's outlines, in one colour a zone."""
    if settings is None:
        return []
    return [
        Curve(outline.points, outline.label, nth_style(n), fit=not outline.cutout)
        for n, zone in enumerate(distance_zones(settings), 1)
        for outline in zone.outlines(settings.line)
    ]

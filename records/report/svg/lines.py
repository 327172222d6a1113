"""Quantities against time, or against any other rising variable."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from records.arrays import FloatArray
from records.report.decimate import envelope
from records.report.svg import markup
from records.report.svg.frame import BELOW, LEFT, RIGHT, Frame, Labels, Span, heading, padded
from records.report.svg.style import GUIDE, MUTED, Style, nth_style

_LABEL_PX = 12  # kept free above the curves, for the guides' labels


@dataclass(frozen=True, eq=False)
class Series:
    x: FloatArray  # rising
    y: FloatArray  # NaN leaves a gap
    label: str = ""
    style: Style | None = None  # None: the next of the palette


@dataclass(frozen=True)
class Guide:
    """A labelled line across the plot."""

    at: float
    label: str = ""


def lines_svg(
    series: Sequence[Series],
    *,
    title: str,
    x_label: str = "Time (s)",
    y_label: str = "",
    x_guides: Sequence[Guide] = (),
    y_guides: Sequence[Guide] = (),
    x_span: Span | None = None,
    y_span: Span | None = None,
    width: int = 720,
    height: int = 220,
    left: float = LEFT,
) -> str:
    """`height` is that of the plotting area. Long series are thinned to its width, keeping their peaks."""
    styles = [one.style or nth_style(n) for n, one in enumerate(series)]
    head, top = heading(title, [(one.label, style) for one, style in zip(series, styles, strict=True)], width)
    x_span = x_span or _extent([one.x for one in series], share=0)
    drawn = [envelope(*_within(one, x_span), buckets=width) for one in series]
    if y_span is None:
        low, high = _extent([*(y for _, y in drawn), np.array([guide.at for guide in y_guides])])
        y_span = low, high + (high - low) * (_LABEL_PX / height if x_guides else 0)
    frame = Frame(left, top, width - left - RIGHT, height, x_span, y_span)
    curves = (markup.path(frame.x(x), frame.y(y), style) for (x, y), style in zip(drawn, styles, strict=True))
    parts = [head, frame.x_axis(x_label), frame.y_axis(y_label), frame.clip(curves), frame.border()]
    return markup.document(width, frame.bottom + BELOW, title, [*parts, guides(frame, x_guides, y_guides)])


def guides(frame: Frame, x_guides: Sequence[Guide], y_guides: Sequence[Guide] = ()) -> str:
    labels, rules, words = Labels(frame), [], []
    for guide in reversed(x_guides):  # of two that are close, the earlier then takes the left side
        if frame.left <= (x := frame.x(guide.at)) <= frame.right:
            rules.append(markup.line(x, frame.top, x, frame.bottom, GUIDE))
            words.append(labels.place(x, frame.top + 16, guide.label, MUTED))
    for guide in y_guides:
        if frame.top <= (y := frame.y(guide.at)) <= frame.bottom:
            rules.append(markup.line(frame.left, y, frame.right, y, GUIDE))
            words.append(labels.place(frame.right, y, guide.label, MUTED))
    return "".join(rules + words)


def _within(series: Series, span: Span) -> tuple[FloatArray, FloatArray]:
    start, stop = np.searchsorted(series.x, span)
    part = slice(max(start - 1, 0), stop + 1)
    return series.x[part], series.y[part]


def _extent(arrays: Sequence[FloatArray], share: float = 0.06) -> Span:
    values = np.concatenate([np.empty(0), *arrays])
    values = values[np.isfinite(values)]
    return padded(float(values.min()), float(values.max()), share) if values.size else (0.0, 1.0)

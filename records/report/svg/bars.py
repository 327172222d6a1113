"""Labelled rows of bars against time."""

from collections.abc import Sequence
from dataclasses import dataclass

from records.report.svg import markup
from records.report.svg.frame import BELOW, RIGHT, Frame, Span
from records.report.svg.lines import Guide, guides
from records.report.svg.style import AXIS, GRID, MUTED, Style

_ROW_PX = 15
_HEAD_PX = 20  # an empty band at the top, for the guides' labels
_LEAST_PX = 1.5  # a pulse of one sample must still show


@dataclass(frozen=True)
class BarStyle:
    name: str
    outline: Style
    height: float


@dataclass(frozen=True)
class BarRow:
    group: str
    label: str
    bars: Sequence[tuple[float, float, BarStyle, str]]  # start, end, style, label


def bars_svg(
    rows: Sequence[BarRow], *, title: str, span: Span, x_guides: Sequence[Guide], width: int, left: float
) -> str:
    frame = Frame(left, 22, width - left - RIGHT, _HEAD_PX + _ROW_PX * len(rows), span, (0, 1))
    parts, bars = [_legend(rows, left), frame.x_axis("Time (s)")], []
    for number, row in enumerate(rows):
        top = frame.top + _HEAD_PX + number * _ROW_PX
        middle, room = top + _ROW_PX / 2, left - 8
        if not number or rows[number - 1].group != row.group:
            parts += [markup.line(0, top, frame.right, top, AXIS), markup.text(0, middle + 4, row.group, fill=MUTED)]
            room -= markup.text_width(row.group) + 6
        parts.append(markup.text(left - 6, middle + 4, markup.shortened(row.label, room), "end"))
        parts.append(markup.line(left, middle, frame.right, middle, GRID))
        for start, end, style, label in row.bars:
            x1, x2 = frame.x(max(start, span[0])), frame.x(min(end, span[1]))
            bars.append(_bar(x1, x2, middle, style, label) if x2 >= x1 else "")
    parts += [frame.clip(bars), frame.border(), guides(frame, x_guides)]
    return markup.document(width, frame.bottom + BELOW, title, parts)


def _bar(x1: float, x2: float, middle: float, style: BarStyle, label: str = "") -> str:
    width, top = max(x2 - x1, _LEAST_PX), middle - style.height / 2
    bar = markup.tag("rect", x=x1, y=top, width=width, height=style.height, **style.outline.stroke())
    fits = label and markup.text_width(label) + 8 < width
    return bar + (markup.text(x1 + 4, middle + 3.5, label, font_size=10, font_weight=600) if fits else "")


def _legend(rows: Sequence[BarRow], x: float) -> str:
    parts = []
    for style in dict.fromkeys(bar[2] for row in rows for bar in row.bars):
        if style.name:
            parts += [_bar(x, x + 18, 9, style), markup.text(x + 23, 13, style.name)]
            x += markup.text_width(style.name) + 34
    return "".join(parts)
